package modbus.api.config;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.osgi.annotation.versioning.ProviderType;

/**
 * A service that knows everything configured, also what failed to become a service. Thread-safe.
 */
@ProviderType
public interface Inventory {
  /** One configuration. Immutable. */
  @ProviderType
  interface Entry {
    /** Returns the name. */
    String name();

    /** Returns the factory PID, such as {@code modbus.tcp.client}. */
    String factoryPid();

    /** Returns the configuration's own PID. */
    String pid();

    /** Returns the service, unless there is a problem. */
    Optional<Object> service();

    /** Returns why there is no service. */
    Optional<String> problem();
  }

  /** Returns the configurations whose driver is running, by name. */
  List<Entry> entries();

  /**
   * Returns the keys of a factory PID.
   *
   * @throws IllegalStateException if its bundle is not running
   */
  List<Key<?>> keys(String factoryPid);

  /**
   * Opens what a configuration with these values would, but stores nothing and registers no
   * service. Close it when done.
   *
   * @throws IllegalArgumentException for a bad value or an unknown key
   * @throws IllegalStateException if the PID's bundle is not running
   */
  <T> Opened<T> open(Class<T> type, String factoryPid, Map<String, ?> values);
}
