package modbus.api.request;

import org.osgi.annotation.versioning.ProviderType;

/**
 * A request that knows its result type. Only the types in this package implement it; {@link
 * RawRequest} carries any other function.
 *
 * @param <R> the result, {@code Void} for a write
 */
@ProviderType
public interface Request<R> {
  /** Returns the function code, 1 to 127. */
  int function();
}
