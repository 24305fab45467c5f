package modbus.provider.client.delivery;

import java.lang.ref.Reference;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Supplier;
import modbus.api.ModbusException;
import modbus.api.request.Request;
import modbus.provider.client.engine.Call;
import modbus.provider.client.engine.Destination;
import org.jspecify.annotations.Nullable;

/** A call that ends in a future. */
public final class FutureCall<R> extends Call<R> {
  public final CompletableFuture<R> future = new Dependent<>();

  /** Whether its callbacks never block, and so may run on the thread that read the reply. */
  public final boolean direct;

  /** Whether a thread is blocked on the future, or on one that depends on it. */
  volatile boolean awaited;

  /** The call whose callback made this one, and may be waiting for it. */
  @Nullable FutureCall<?> origin;

  volatile boolean inCallback;
  private @Nullable Executor laneForChildren;

  /** A future that its caller keeps must not keep a transport's or a framing's class loader. */
  private final Reference<Runnable> flushHeld;

  FutureCall(Destination to, Request<R> request, boolean direct, Reference<Runnable> flushHeld) {
    super(to, request);
    this.direct = direct;
    this.flushHeld = flushHeld;
  }

  /**
   * Waiting on it does not depend on the client's callback threads, which may all be waiting too.
   */
  private final class Dependent<T> extends CompletableFuture<T> {
    @Override
    public <U> CompletableFuture<U> newIncompleteFuture() {
      return new Dependent<>();
    }

    @Override
    public T get() throws InterruptedException, ExecutionException {
      beforeWaiting();
      return super.get();
    }

    @Override
    public T get(long timeout, TimeUnit unit)
        throws InterruptedException, ExecutionException, TimeoutException {
      beforeWaiting();
      return super.get(timeout, unit);
    }

    @Override
    public T join() {
      beforeWaiting();
      return super.join();
    }
  }

  private void beforeWaiting() {
    awaited = true;
    if (!done()) {
      Optional.ofNullable(flushHeld.get()).ifPresent(Runnable::run);
    } else if (!future.isDone()) {
      complete();
    }
  }

  /** Runs the callbacks on this thread. */
  public void complete() {
    ModbusException failure = failure();
    if (failure == null) {
      future.complete(result());
    } else {
      future.completeExceptionally(failure);
    }
  }

  /** Returns the nearest callback that led to this call and has not returned. */
  @Nullable FutureCall<?> runningOrigin() {
    FutureCall<?> earlier = origin;
    while (earlier != null && !earlier.inCallback) {
      earlier = earlier.origin;
    }
    return earlier;
  }

  synchronized Executor laneForChildren(Supplier<Executor> maker) {
    if (laneForChildren == null) {
      laneForChildren = maker.get();
    }
    return laneForChildren;
  }

  @Override
  protected boolean dropped() {
    return done() || future.isDone();
  }

  @Override
  protected boolean ended() {
    return true;
  }
}
