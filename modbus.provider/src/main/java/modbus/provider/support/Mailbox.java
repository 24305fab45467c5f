package modbus.provider.support;

import static java.util.concurrent.TimeUnit.SECONDS;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Carries items to one listener, in order and off the caller's thread. */
public final class Mailbox<T> {
  private static final int LIMIT = 4096;

  private final Executor serial;
  private final Consumer<T> listener;
  private final AtomicInteger waiting = new AtomicInteger();
  private volatile boolean closed;
  private volatile @Nullable Thread delivering;

  public Mailbox(Executor serial, Consumer<T> listener) {
    this.serial = serial;
    this.listener = listener;
  }

  public boolean full() {
    return waiting.get() >= LIMIT;
  }

  public void post(T item) {
    waiting.incrementAndGet();
    serial.execute(
        () -> {
          waiting.decrementAndGet();
          delivering = Thread.currentThread();
          try {
            if (!closed) {
              listener.accept(item);
            }
          } finally {
            delivering = null;
          }
        });
  }

  /** Waits up to a second for what was posted, and drops the rest. */
  public void close() {
    if (!Thread.currentThread().equals(delivering)) {
      CompletableFuture<Boolean> drained = new CompletableFuture<>();
      serial.execute(() -> drained.complete(true));
      boolean interrupted = Thread.interrupted();
      try {
        drained.get(1, SECONDS);
      } catch (InterruptedException e) {
        interrupted = true;
      } catch (ExecutionException | TimeoutException slow) {
        // The listener loses what it has not taken by now.
      }
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
    }
    closed = true;
  }
}
