package modbus.api.config;

import java.util.Map;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * Something that a {@link Driver} opened, and the way to close it. Thread-safe.
 *
 * @param <T> the service interface
 */
public final class Opened<T> implements AutoCloseable {
  private final T service;
  private final Map<String, Object> properties;
  private final Runnable closer;
  private final AtomicBoolean closed = new AtomicBoolean();

  /** Pairs a service and its service properties with what ends all that it started. */
  public Opened(T service, Map<String, ?> properties, Runnable closer) {
    this.service = service;
    this.properties = Map.copyOf(properties);
    this.closer = closer;
  }

  /** Returns the service object. */
  public T get() {
    return service;
  }

  /** Returns the service properties, apart from the name. */
  public Map<String, Object> properties() {
    return properties;
  }

  /** Closes it, once. Pending requests fail, and its port is free on return. */
  @Override
  public void close() {
    if (closed.compareAndSet(false, true)) {
      closer.run();
    }
  }
}
