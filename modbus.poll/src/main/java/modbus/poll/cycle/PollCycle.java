package modbus.poll.cycle;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;

/** The blocks of one period, and how far their cycle has come. */
final class PollCycle {
  /** Cycles start on a grid, so that one wake-up of the I/O thread serves many devices. */
  private static final long GRID_NANOS = MILLISECONDS.toNanos(10);

  private static final long COARSE_GRID_NANOS = MILLISECONDS.toNanos(50);

  final long period;
  final List<PolledBlock> blocks = new ArrayList<>(1);
  final ArrayDeque<Attempt> unsent = new ArrayDeque<>(1);
  final List<PolledBlock> unreported = new ArrayList<>(1);

  long nextStart = Long.MAX_VALUE;
  boolean running;
  int awaited;

  /** How long a cycle takes. One slow cycle is forgotten by degrees. */
  long longest;

  private long startedAt;

  PollCycle(long period) {
    this.period = period;
  }

  /** Has the next cycle start now, and the later ones a whole period apart. */
  void restart(long now) {
    long grid = period >= 20 * COARSE_GRID_NANOS ? COARSE_GRID_NANOS : GRID_NANOS;
    nextStart = Math.floorDiv(now, grid) * grid;
  }

  /** Moves the schedule past now, and returns how many starts that was. */
  long takeDue(long now) {
    if (now < nextStart) {
      return 0;
    }
    long due = (now - nextStart) / period + 1;
    nextStart += due * period;
    return due;
  }

  /** Starts with the healthy parts, or with all but those that are known to keep failing. */
  void start(boolean afresh, long now) {
    running = true;
    startedAt = now;
    for (int i = 0; i < blocks.size(); i++) {
      for (Part part : blocks.get(i).parts()) {
        if (part.healthy()
            || (afresh && !part.keepsFailing() && part.state != Part.State.UNTRIED)) {
          unsent.add(new Attempt(blocks.get(i), part.span, Attempt.Purpose.CYCLE));
        }
      }
    }
  }

  long runningFor(long now) {
    return running ? now - startedAt : 0;
  }

  /** Ends the cycle if nothing is left of it, and returns whether it did. */
  boolean end(long now) {
    if (!running || awaited > 0 || !unsent.isEmpty()) {
      return false;
    }
    running = false;
    longest = Math.max(now - startedAt, longest / 2);
    return true;
  }
}
