package modbus.bench;

import static java.util.concurrent.TimeUnit.SECONDS;

import java.io.InterruptedIOException;
import java.util.HexFormat;
import java.util.concurrent.locks.LockSupport;
import modbus.itest.Pty;

/**
 * An ideal RTU device on a pseudo-terminal: its reply is complete just when it would be on a real
 * line.
 */
final class PacedDevice implements AutoCloseable {
  private static final byte[] REPLY = HexFormat.of().parseHex("010314" + "00".repeat(20) + "A367");

  private final Pty pty = new Pty(true);
  private final Thread thread;
  private volatile long shortestGap = Long.MAX_VALUE;
  private volatile boolean closed;

  /** It answers at once for the first seconds, so that the client's code is compiled. */
  PacedDevice(long characterNanos, long gapNanos, int unpacedSeconds) {
    thread = new Thread(() -> answer(characterNanos, gapNanos, unpacedSeconds));
    thread.start();
  }

  String path() {
    return pty.path();
  }

  /** The shortest silence that the client kept, in nanoseconds. */
  long shortestGap() {
    return shortestGap;
  }

  private void answer(long characterNanos, long gapNanos, int unpacedSeconds) {
    long pacedFrom = Long.MAX_VALUE;
    long replied = System.nanoTime();
    while (!closed) {
      int size = pty.read(50).length;
      long now = System.nanoTime();
      if (size > 0) {
        pacedFrom = Math.min(pacedFrom, now + SECONDS.toNanos(unpacedSeconds));
        shortestGap = Math.min(shortestGap, now - replied);
        long due = now < pacedFrom ? now : now + (size + REPLY.length) * characterNanos + gapNanos;
        // Sleeping overshoots, and a wire does not, so the last stretch is spun.
        while (System.nanoTime() < due) {
          LockSupport.parkNanos(due - System.nanoTime() - 1_000_000);
        }
        replied = System.nanoTime();
        pty.write(REPLY);
      }
    }
  }

  @Override
  public void close() throws InterruptedIOException {
    closed = true;
    try {
      thread.join();
    } catch (InterruptedException e) {
      throw new InterruptedIOException();
    } finally {
      pty.close();
    }
  }
}
