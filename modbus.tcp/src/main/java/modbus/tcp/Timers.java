package modbus.tcp;

import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;
import modbus.api.transport.Clock;

/**
 * An event loop's alarms, in one list for each millisecond. Thousands of polls fall due together,
 * and a list takes each with no search. Thread-safe.
 */
final class Timers {
  /** One alarm. It is in one list at most. */
  final class Timer implements Clock {
    private volatile Runnable action = () -> {};
    private Timer previous = this;
    private Timer next = this;

    /** For the head of a list: the latest time in it. */
    private long latest = Long.MIN_VALUE;

    void onRing(Runnable action) {
      this.action = action;
    }

    @Override
    public void wakeAt(long time) {
      if (set(this, time)) {
        onSooner.run();
      }
    }

    void cancel() {
      synchronized (Timers.this) {
        previous.next = next;
        next.previous = previous;
        previous = this;
        next = this;
      }
    }
  }

  private final NavigableMap<Long, Timer> byMillisecond = new TreeMap<>();
  private final Runnable onSooner;
  private volatile long earliest = Long.MAX_VALUE;

  Timers(Runnable onSooner) {
    this.onSooner = onSooner;
  }

  Timer newTimer() {
    return new Timer();
  }

  /** When to call {@link #takeDue} next, or {@code Long.MAX_VALUE}. */
  long earliest() {
    return earliest;
  }

  private synchronized boolean set(Timer timer, long time) {
    timer.cancel();
    Timer head = byMillisecond.computeIfAbsent(Math.floorDiv(time, 1_000_000), same -> new Timer());
    head.latest = Math.max(head.latest, time);
    timer.previous = head.previous;
    timer.next = head;
    head.previous.next = timer;
    head.previous = timer;
    boolean sooner = time < earliest;
    earliest = Math.min(time, earliest);
    return sooner;
  }

  synchronized List<Runnable> takeDue(long now) {
    List<Runnable> due = new ArrayList<>();
    earliest = Long.MAX_VALUE;
    for (Iterator<Timer> heads = byMillisecond.values().iterator();
        heads.hasNext();
        heads.remove()) {
      Timer head = heads.next();
      if (head.latest > now && !head.next.equals(head)) {
        earliest = head.latest;
        break;
      }
      while (!head.next.equals(head)) {
        due.add(head.next.action);
        head.next.cancel();
      }
    }
    return due;
  }
}
