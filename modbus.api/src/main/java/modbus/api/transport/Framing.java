package modbus.api.transport;

import java.util.List;
import java.util.Optional;
import modbus.api.config.Key;
import modbus.api.config.Settings;
import org.jspecify.annotations.Nullable;
import org.osgi.annotation.versioning.ConsumerType;

/**
 * A service, found by its {@code modbus.name} property, that puts PDUs on a stream and finds them
 * again. Must be thread-safe.
 */
@ConsumerType
public interface Framing {
  /**
   * Returns the name of the checksum to use unless another is configured; empty if frames have
   * none.
   */
  Optional<String> defaultChecksum();

  /**
   * Returns its own keys, which every client and server then has. Start their names with the
   * framing's.
   */
  default List<Key<?>> keys() {
    return List.of();
  }

  /** Makes a framer for one client or server. The checksum is null if the framing has none. */
  Framer open(Settings settings, int pduLimit, @Nullable Checksum checksum);
}
