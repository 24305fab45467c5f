package modbus.api;

import org.osgi.annotation.versioning.ProviderType;

/** A listener's registration. Thread-safe. */
@ProviderType
public interface Subscription extends AutoCloseable {
  /**
   * Ends the registration, waiting up to a second for what was already under way to be delivered.
   */
  @Override
  void close();
}
