package modbus.poll;

import static java.util.Objects.requireNonNull;

import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import modbus.api.poll.PointListener;
import org.osgi.framework.Constants;

/** The listeners that are registered. */
final class Listeners {
  private final Map<Object, Feed> byServiceId = new ConcurrentHashMap<>();
  private final Consumer<String> warn;

  Listeners(Consumer<String> warn) {
    this.warn = warn;
  }

  void put(PointListener listener, Map<String, Object> properties) {
    remove(properties);
    try {
      byServiceId.put(id(properties), new Feed(listener, properties, warn));
    } catch (IllegalArgumentException e) {
      warn.accept(listener.getClass().getName() + " is ignored: " + e.getMessage());
    }
  }

  void remove(Map<String, Object> properties) {
    Optional.ofNullable(byServiceId.remove(id(properties))).ifPresent(Feed::close);
  }

  void offer(String device, Plan plan, Read read) {
    byServiceId.values().forEach(feed -> feed.offer(device, plan, read));
  }

  void forget(Plan plan) {
    byServiceId.values().forEach(feed -> feed.forget(plan));
  }

  private static Object id(Map<String, Object> properties) {
    return requireNonNull(properties.get(Constants.SERVICE_ID));
  }
}
