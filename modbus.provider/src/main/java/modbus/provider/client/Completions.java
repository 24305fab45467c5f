package modbus.provider.client;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import modbus.api.ModbusException;
import modbus.provider.support.Workers;
import org.jspecify.annotations.Nullable;

/**
 * Tells callers of their results once the client's lock is free, and futures off the I/O thread.
 */
final class Completions {
  /** How many of a client's callbacks can block before its other callbacks wait. */
  private static final int WIDTH = 8;

  final Workers.Lane lane;
  private final Workers workers;
  private final Runnable afterLast;
  private final AtomicInteger undelivered = new AtomicInteger();
  private List<Call<?>> ended = new ArrayList<>();

  Completions(Workers workers, Runnable afterLast) {
    this.workers = workers;
    lane = workers.lane(WIDTH);
    this.afterLast = afterLast;
  }

  /** Futures whose result is known but whose callbacks have not started. */
  int undelivered() {
    return undelivered.get();
  }

  /** Call under the client's lock. */
  void end(Call<?> call, @Nullable ModbusException failure) {
    if (call.end(failure) && !Thread.currentThread().equals(call.waiter)) {
      ended.add(call);
    }
  }

  /** Call under the client's lock. */
  boolean anyEnded() {
    return !ended.isEmpty();
  }

  /** Call under the client's lock, and give the result to {@link #deliver} outside it. */
  List<Call<?>> take() {
    if (ended.isEmpty()) {
      return List.of();
    }
    List<Call<?>> taken = ended;
    ended = new ArrayList<>(taken.size());
    return taken;
  }

  void deliver(List<Call<?>> calls) {
    if (calls.isEmpty()) {
      return;
    }
    calls.removeIf(this::wakeWaiter);
    if (!calls.isEmpty()) {
      undelivered.addAndGet(calls.size());
      lane.execute(new Batch(calls));
    }
  }

  /** A thread that waits for a result does not queue behind callbacks. */
  private boolean wakeWaiter(Call<?> call) {
    if (call.future == null) {
      call.announce();
    } else if (call.awaited) {
      workers.lane(1).execute(call::announce);
    } else {
      return false;
    }
    return true;
  }

  /** Futures to complete. It stays queued while it runs, so that a blocked worker is relieved. */
  private final class Batch implements Runnable {
    private final List<Call<?>> calls;
    private final AtomicInteger begun = new AtomicInteger();

    Batch(List<Call<?>> calls) {
      this.calls = calls;
    }

    @Override
    public void run() {
      int last = calls.size() - 1;
      if (begun.get() < last) {
        lane.execute(this);
      }
      for (int i = begun.getAndIncrement(); i <= last; i = begun.getAndIncrement()) {
        if (i == last && last > 0) {
          lane.remove(this);
        }
        complete(calls.get(i));
      }
    }
  }

  private void complete(Call<?> call) {
    boolean last = undelivered.decrementAndGet() == 0;
    call.announce();
    // An interrupt that one callback leaves behind is not meant for the next.
    Thread.interrupted();
    if (last) {
      afterLast.run();
    }
  }
}
