package modbus.api.transport;

import org.osgi.annotation.versioning.ProviderType;

/**
 * The protocol state of a link or connection, driven by its transport. Thread-safe; call it holding
 * no lock that a {@link Wire}, {@link Link} or {@link Clock} needs.
 */
@ProviderType
public interface Session extends AutoCloseable {
  /** Does what is due: reads, writes and timeouts. Calling it for no reason does no harm. */
  void poll();

  /**
   * Returns whether the session holds no input, output or unanswered request, so that it will not
   * use its wire again, except to close it, before a poll has read something. A transport may then
   * block in a read.
   */
  default boolean dormant() {
    return false;
  }

  /** Closes its wires and fails what is pending. */
  @Override
  void close();
}
