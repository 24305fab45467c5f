package modbus.provider.link;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import modbus.api.config.Key;
import modbus.api.config.Settings;
import modbus.api.transport.Clock;

/** Moves a transport's alarm only to make it earlier, so that a busy link seldom touches it. */
public final class Alarm {
  public static final long NEVER = Long.MAX_VALUE;

  private final Clock clock;
  private long set = NEVER;

  public Alarm(Clock clock) {
    this.clock = clock;
  }

  public long now() {
    return clock.now();
  }

  public void ringBy(long time, long now) {
    if (set <= now) {
      set = NEVER;
    }
    if (time < set) {
      set = time;
      clock.wakeAt(time);
    }
  }

  /** Reads a key in milliseconds. */
  public static long nanos(Settings settings, Key<Integer> key) {
    return MILLISECONDS.toNanos(settings.get(key));
  }
}
