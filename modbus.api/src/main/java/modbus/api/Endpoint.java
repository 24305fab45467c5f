package modbus.api;

import java.util.function.Consumer;
import org.osgi.annotation.versioning.ProviderType;

/** What clients and servers have in common. Thread-safe. */
@ProviderType
public interface Endpoint {
  /**
   * The service property that holds the name of anything configured, and of a framing or checksum.
   */
  String NAME = "modbus.name";

  /** Returns the configured name. */
  String name();

  /** Returns the state and counters as they are now. */
  Status status();

  /**
   * Shows every frame and all dropped input to a listener, in order and off the I/O thread, until
   * the subscription is closed. A listener that falls 4096 frames behind misses frames, as {@link
   * TracedFrame#missed} tells. Tracing costs nothing while no one listens.
   */
  Subscription trace(Consumer<TracedFrame> listener);
}
