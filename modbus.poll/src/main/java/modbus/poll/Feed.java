package modbus.poll;

import java.math.BigDecimal;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.Consumer;
import modbus.api.config.Key;
import modbus.api.config.Settings;
import modbus.api.poll.PointListener;
import modbus.api.poll.Sample;
import modbus.poll.map.MapPoint;
import org.jspecify.annotations.Nullable;

/**
 * Tells one listener of changes, on its own thread. At most one note for each request waits here,
 * so a slow listener just skips to the latest result.
 */
final class Feed {
  private static final Key<String> DEVICES = Key.text(PointListener.DEVICE, "");
  private static final Key<BigDecimal> DEADBAND =
      Key.of(PointListener.DEADBAND, "0", BigDecimal::new);
  private static final Object BAD = new Object();

  private record Note(String device, Plan plan, Read read) {}

  private final PointListener listener;
  private final List<String> devices;
  private final BigDecimal deadband;
  private final Consumer<String> warn;
  private final ExecutorService thread =
      Executors.newSingleThreadExecutor(Polling.threads("modbus-poll-listener"));
  private final Set<Note> waiting = ConcurrentHashMap.newKeySet();

  /** What was last reported of each point, by its index. */
  private final Map<Plan, Object[]> reported = new ConcurrentHashMap<>();

  private boolean warned;

  Feed(PointListener listener, Map<String, Object> properties, Consumer<String> warn) {
    Settings settings = new Settings("", List.of(DEADBAND), properties);
    this.listener = listener;
    this.warn = warn;
    devices =
        settings.has(DEVICES) ? List.of(settings.get(DEVICES).split("\\s*,\\s*", -1)) : List.of();
    deadband = settings.get(DEADBAND).abs();
  }

  synchronized void offer(String device, Plan plan, Read read) {
    Note note = new Note(device, plan, read);
    if (!thread.isShutdown()
        && (devices.isEmpty() || devices.contains(device))
        && waiting.add(note)) {
      reported.computeIfAbsent(plan, same -> new Object[plan.map.points().size()]);
      thread.execute(() -> deliver(note));
    }
  }

  synchronized void forget(Plan plan) {
    if (!thread.isShutdown() && reported.containsKey(plan)) {
      thread.execute(() -> reported.remove(plan));
    }
  }

  synchronized void close() {
    thread.shutdownNow();
  }

  private void deliver(Note note) {
    waiting.remove(note);
    Object[] last = reported.get(note.plan());
    Read.Result result = note.read().latest;
    for (MapPoint point : note.read().members) {
      Sample sample = note.read().sample(point, result);
      Object now = sample.value().orElse(BAD);
      if (last != null && !thread.isShutdown() && changed(last[point.index()], now)) {
        last[point.index()] = now;
        tell(note.device(), sample);
      }
    }
  }

  private boolean changed(@Nullable Object before, Object now) {
    return (before instanceof BigDecimal a && now instanceof BigDecimal b)
        ? a.subtract(b).abs().compareTo(deadband) > 0
        : !now.equals(before);
  }

  private void tell(String device, Sample sample) {
    try {
      listener.changed(device, sample);
    } catch (RuntimeException | LinkageError | AssertionError e) {
      if (!warned) {
        warn.accept(
            listener.getClass().getName()
                + " failed, and its further failures are not logged: "
                + e);
      }
      warned = true;
    }
  }
}
