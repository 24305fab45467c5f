package modbus.poll.cycle;

import java.time.Instant;

/** The poller's time. */
public interface PollClock {
  PollClock SYSTEM = new PollClock() {};

  default long nanos() {
    return System.nanoTime();
  }

  default Instant instant() {
    return Instant.now();
  }
}
