package modbus.api.transport;

import modbus.api.ModbusClient;
import org.osgi.annotation.versioning.ProviderType;

/** The transport's side of a client. The first {@link #poll} opens the link. Thread-safe. */
@ProviderType
public interface ClientSession extends Session {
  /** Returns the service. */
  ModbusClient client();

  /** Ends an attempt well. The session closes the wire when it is done with it. */
  void connected(Wire wire);

  /** Ends an attempt badly, with a cause that people can act on. */
  void failed(String cause);
}
