package modbus.provider.threads;

import static java.util.concurrent.TimeUnit.SECONDS;

import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import modbus.common.thread.Threads;
import org.jspecify.annotations.Nullable;

/** Carries items to one listener, in order and off the caller's thread. */
public final class SubscriberQueue<T> {
  private static final int LIMIT = 4096;

  private final Executor serial;
  private final Consumer<T> listener;
  private final AtomicInteger waiting = new AtomicInteger();
  private volatile boolean closed;
  private volatile @Nullable Thread delivering;

  public SubscriberQueue(Executor serial, Consumer<T> listener) {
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
      CountDownLatch drained = new CountDownLatch(1);
      serial.execute(drained::countDown);
      Threads.awaitDespiteInterrupt(() -> drained.await(1, SECONDS));
    }
    closed = true;
  }
}
