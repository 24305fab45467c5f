package modbus.provider.client.delivery;

import java.lang.ref.Reference;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import modbus.api.request.Request;
import modbus.provider.client.engine.Call;
import modbus.provider.client.engine.Destination;
import modbus.provider.threads.Pools;
import modbus.provider.threads.Workers;
import org.jspecify.annotations.Nullable;

/** Tells one client's callers of their results, once its lock is free. */
public final class CallbackQueue {
  /** How many of a client's callbacks can block before its other callbacks wait. */
  private static final int WIDTH = 8;

  public final Workers.Lane lane;

  private final Pools pools;
  private final ThreadLocal<@Nullable FutureCall<?>> running;
  private final Runnable afterLast;
  private final AtomicInteger undelivered = new AtomicInteger();

  /** All clients share {@code running}, which holds the call whose callbacks a worker is in. */
  public CallbackQueue(
      Pools pools, ThreadLocal<@Nullable FutureCall<?>> running, Runnable afterLast) {
    this.pools = pools;
    this.running = running;
    this.afterLast = afterLast;
    lane = pools.callbacks.lane(WIDTH);
  }

  public <R> FutureCall<R> newCall(
      Destination to, Request<R> request, boolean direct, Reference<Runnable> flushHeld) {
    FutureCall<R> call = new FutureCall<>(to, request, direct, flushHeld);
    call.origin = running.get();
    return call;
  }

  /** Futures whose result is known but whose callbacks have not started. */
  public int undelivered() {
    return undelivered.get();
  }

  /**
   * Delivers calls that have ended.
   *
   * @param lockFree whether this thread surely holds no server's lock, which direct callbacks take
   */
  public void deliver(List<Call<?>> calls, boolean lockFree) {
    if (calls.isEmpty()) {
      return;
    }
    calls.removeIf(call -> deliverAtOnce(call, lockFree));
    if (!calls.isEmpty()) {
      undelivered.addAndGet(calls.size());
      lane.execute(new Batch(calls));
    }
  }

  /** A result that someone may be waiting for does not queue behind callbacks. */
  private boolean deliverAtOnce(Call<?> ended, boolean lockFree) {
    if (!(ended instanceof FutureCall<?> call)) {
      ((BlockingCall<?>) ended).wakeWaiter();
      return true;
    }
    FutureCall<?> origin = call.runningOrigin();
    if (call.direct && lockFree) {
      call.complete();
    } else if (call.direct || call.awaited) {
      pools.awaited.lane(1).execute(() -> runCallbacks(call));
    } else if (origin != null) {
      origin.laneForChildren(() -> pools.awaited.lane(WIDTH)).execute(() -> runCallbacks(call));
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
        boolean lastOfAll = undelivered.decrementAndGet() == 0;
        runCallbacks((FutureCall<?>) calls.get(i));
        if (lastOfAll) {
          afterLast.run();
        }
      }
    }
  }

  private void runCallbacks(FutureCall<?> call) {
    running.set(call);
    call.inCallback = true;
    call.complete();
    call.inCallback = false;
    call.origin = call.runningOrigin();
    running.set(null);
    // An interrupt that one callback leaves behind is not meant for the next.
    Thread.interrupted();
  }
}
