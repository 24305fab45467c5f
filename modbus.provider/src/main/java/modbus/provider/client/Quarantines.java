package modbus.provider.client;

import static java.util.Objects.requireNonNullElse;

import java.util.HashMap;
import java.util.Map;

/**
 * Hands the units whose replies may still come from a closed client to the next on the same link.
 */
public final class Quarantines {
  private final Map<String, Map<Integer, Long>> byUrl = new HashMap<>();

  synchronized Map<Integer, Long> take(String url) {
    return requireNonNullElse(byUrl.remove(url), new HashMap<>());
  }

  synchronized void leave(String url, Map<Integer, Long> quietUntil, long now) {
    byUrl.putIfAbsent(url, new HashMap<>(quietUntil));
    byUrl.values().removeIf(units -> units.values().stream().allMatch(until -> until <= now));
  }
}
