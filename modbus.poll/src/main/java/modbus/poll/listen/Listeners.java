package modbus.poll.listen;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.SECONDS;

import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Function;
import modbus.api.poll.CycleListener;
import modbus.api.poll.PointListener;
import modbus.common.log.Log;
import modbus.poll.cycle.ChangeSink;

/** Joins the listeners that are registered to the devices that they want to hear. */
public final class Listeners implements AutoCloseable {
  private final Map<Object, ListenerQueue> queues = new HashMap<>();
  private final Set<Audience> audiences = new LinkedHashSet<>();
  private final Log log;

  public Listeners(Log log) {
    this.log = log;
  }

  public void putPointListener(Object id, PointListener listener, Map<String, ?> properties) {
    put(id, listener, properties, options -> new ListenerQueue(listener, null, options, log));
  }

  public void putCycleListener(Object id, CycleListener listener, Map<String, ?> properties) {
    put(id, listener, properties, options -> new ListenerQueue(null, listener, options, log));
  }

  /** A listener whose properties change keeps its thread, and what it has heard. */
  private synchronized void put(
      Object id,
      Object listener,
      Map<String, ?> properties,
      Function<ListenerOptions, ListenerQueue> maker) {
    ListenerOptions options;
    try {
      options = ListenerOptions.of(properties);
    } catch (IllegalArgumentException e) {
      log.warn(
          listener.getClass().getName()
              + (queues.containsKey(id) ? " keeps its old properties: " : " is ignored: ")
              + e.getMessage());
      return;
    }
    if (!queues.containsKey(id)) {
      queues.computeIfAbsent(id, same -> maker.apply(options)).start();
    }
    ListenerQueue queue = requireNonNull(queues.get(id));
    queue.options = options;
    audiences.forEach(audience -> audience.update(queue, true));
  }

  public synchronized void remove(Object id) {
    ListenerQueue queue = queues.remove(id);
    if (queue != null) {
      audiences.forEach(audience -> audience.update(queue, false));
      queue.cancel();
    }
  }

  public synchronized void add(Audience audience, Consumer<ChangeSink> replay) {
    audience.replayWith(replay);
    audiences.add(audience);
    queues.values().forEach(queue -> audience.update(queue, true));
  }

  public synchronized void end(Audience audience) {
    audiences.remove(audience);
    audience.end();
  }

  /** Gives the listeners ten seconds to hear that polling has ended. */
  @Override
  public void close() {
    List<ListenerQueue> all;
    synchronized (this) {
      all = List.copyOf(queues.values());
      queues.clear();
    }
    long deadline = System.nanoTime() + SECONDS.toNanos(10);
    all.forEach(queue -> queue.drain(deadline));
  }
}
