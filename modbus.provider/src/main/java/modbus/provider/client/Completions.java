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

  private final Workers workers;
  private final Workers.Lane lane;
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

  /** Call under the client's lock, and give the result to {@link #deliver} outside it. */
  List<Call<?>> take() {
    if (ended.isEmpty()) {
      return List.of();
    }
    List<Call<?>> taken = ended;
    ended = new ArrayList<>();
    return taken;
  }

  void deliver(List<Call<?>> calls) {
    if (calls.isEmpty()) {
      return;
    }
    List<Runnable> batch = new ArrayList<>(calls.size());
    for (Call<?> call : calls) {
      if (call.future == null) {
        call.announce();
      } else if (call.awaited) {
        workers.lane(1).execute(call::announce);
      } else {
        batch.add(() -> complete(call));
      }
    }
    if (!batch.isEmpty()) {
      undelivered.addAndGet(batch.size());
      lane.executeAll(batch);
    }
  }

  private void complete(Call<?> call) {
    boolean last = undelivered.decrementAndGet() == 0;
    call.announce();
    if (last) {
      afterLast.run();
    }
  }
}
