package modbus.provider.link;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

/** When to try a failing link again. */
public final class Backoff {
  private static final long FIRST_NANOS = MILLISECONDS.toNanos(100);

  private final long cap;
  private long delay = FIRST_NANOS;

  public Backoff(long cap) {
    this.cap = cap;
  }

  /** Returns the delay before the next attempt, and doubles the one after. */
  public long next() {
    long now = Math.min(delay, cap);
    delay = 2 * now;
    return now;
  }

  public void reset() {
    delay = FIRST_NANOS;
  }
}
