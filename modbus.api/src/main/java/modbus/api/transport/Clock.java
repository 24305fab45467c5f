package modbus.api.transport;

import org.osgi.annotation.versioning.ConsumerType;

/**
 * The time and the one alarm of a {@link Session}. Called from any thread; must not block or call
 * the core.
 */
@ConsumerType
public interface Clock {
  /** Returns the time in nanoseconds from any origin. */
  default long now() {
    return System.nanoTime();
  }

  /** Has {@link Session#poll} called at this time, in place of any alarm set before. */
  void wakeAt(long time);
}
