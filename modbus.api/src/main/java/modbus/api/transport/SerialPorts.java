package modbus.api.transport;

import java.util.Map;
import org.osgi.annotation.versioning.ProviderType;

/** A service that lists the machine's serial ports. Thread-safe. */
@ProviderType
public interface SerialPorts {
  /** Returns a description of each port, by the value to give as {@code device}. */
  Map<String, String> list();
}
