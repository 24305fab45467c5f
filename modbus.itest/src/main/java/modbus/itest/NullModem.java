package modbus.itest;

import static java.util.concurrent.TimeUnit.SECONDS;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.LongAccumulator;
import java.util.concurrent.locks.LockSupport;

/** Two serial ports joined by a cable. */
public final class NullModem implements AutoCloseable {
  private final Pty left = new Pty(true);
  private final Pty right = new Pty(true);
  private final List<Thread> pumps = new ArrayList<>();
  private final long characterNanos;
  private volatile long lastByteAt;
  private final LongAccumulator shortestGap = new LongAccumulator(Math::min, Long.MAX_VALUE);
  private volatile boolean closed;

  /** Bytes arrive when the last of them would have on a line of this speed; 0 means at once. */
  public NullModem(long characterNanos) {
    this.characterNanos = characterNanos;
    lastByteAt = System.nanoTime() - SECONDS.toNanos(1);
    pumps.add(new Thread(() -> pump(left, right), "null-modem"));
    pumps.add(new Thread(() -> pump(right, left), "null-modem"));
    pumps.forEach(Thread::start);
  }

  public String left() {
    return left.path();
  }

  public String right() {
    return right.path();
  }

  /** The shortest silence before a frame so far, in nanoseconds. */
  public long shortestGap() {
    return shortestGap.get();
  }

  private void pump(Pty from, Pty to) {
    while (!closed) {
      byte[] bytes = from.read(50);
      long now = System.nanoTime();
      if (bytes.length > 0) {
        shortestGap.accumulate(now - lastByteAt);
        long due = now + bytes.length * characterNanos;
        // Sleeping overshoots, and a wire does not, so the last stretch is spun.
        while (System.nanoTime() < due) {
          LockSupport.parkNanos(due - System.nanoTime() - 300_000);
        }
        lastByteAt = System.nanoTime();
        to.write(bytes);
      }
    }
  }

  @Override
  public void close() {
    closed = true;
    try {
      for (Thread pump : pumps) {
        pump.join(2000);
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    left.close();
    right.close();
  }
}
