package modbus.api.server;

import java.util.Optional;
import java.util.OptionalInt;
import org.osgi.annotation.versioning.ProviderType;

/** Where a request came from. Immutable. */
@ProviderType
public interface Caller {
  /** Returns the name of the server. */
  String server();

  /** Returns the handler's unit id. A broadcast reaches each unit under its own id. */
  int unit();

  /** Returns the function code. */
  int function();

  /** Returns the client's address and port, or the serial line's URL. */
  String peer();

  /** Returns the transaction id, where the framing has one. */
  OptionalInt transactionId();

  /** Returns the role in the client's certificate, under Modbus/TCP Security. */
  Optional<String> role();
}
