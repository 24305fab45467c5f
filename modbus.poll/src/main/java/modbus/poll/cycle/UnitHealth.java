package modbus.poll.cycle;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.SECONDS;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Tells a dead unit from one that fails only some requests. After a failure the unit is in doubt,
 * and is asked for what it is likeliest to answer. One that answers anything is alive.
 */
final class UnitHealth {
  /** So many silences in a row, spread over the map, mean that the unit is dead. */
  private static final int MAX_SILENCES = 5;

  /** The same where no healthy part is left to ask. */
  private static final int MAX_FAILURES = 4;

  private static final long MAX_BACKOFF_NANOS = SECONDS.toNanos(30);

  long answers;

  /** When the next probe is due. */
  long probeAt;

  private final List<PolledBlock> blocks;
  private @Nullable Attempt lastAnswered;
  private @Nullable Attempt lastFailed;
  private int failures;
  private int silences;
  private long lastFailureAt = Long.MIN_VALUE;
  private int probes;
  private int probesSent;
  private int deadProbes = -1;

  UnitHealth(List<PolledBlock> all) {
    List<PolledBlock> readable = all.stream().filter(block -> !block.planned.writeOnly()).toList();
    blocks =
        readable.isEmpty() ? all.stream().filter(block -> block.planned.polled).toList() : readable;
  }

  boolean inDoubt() {
    return failures > 0;
  }

  boolean dead() {
    return deadProbes >= 0;
  }

  /** Whether nothing at all can be read, as far as is known. */
  boolean allFails() {
    return dead() || (failures > 1 && healthy().isEmpty());
  }

  void answered(Attempt attempt) {
    answers++;
    if (!attempt.block.planned.writeOnly()
        && (lastAnswered == null || !lastAnswered.span.equals(attempt.span))) {
      lastAnswered = attempt;
    }
    forget();
  }

  void forget() {
    failures = 0;
    silences = 0;
    probes = 0;
    probesSent = 0;
    deadProbes = -1;
  }

  long inDoubtFor(long now) {
    return now - requireNonNull(lastFailed).sentAt;
  }

  /**
   * Takes a request that the link could not carry. That is no news of the unit, and may even be the
   * unit's doing: some hang up on a request that they dislike.
   */
  void notSent(long retryAt) {
    probeAt = retryAt;
    probes = probesSent;
  }

  /** Takes a failure. The pause is the least time before the same request is sent again. */
  void failed(Attempt attempt, boolean silent, long pause, long now) {
    // Failures that overlap are one.
    if (attempt.sentAt < lastFailureAt && inDoubt()) {
      return;
    }
    lastFailureAt = now;
    probesSent = probes;
    lastFailed = attempt;
    failures++;
    silences += silent ? 1 : 0;
    boolean noneHealthy = healthy().isEmpty();
    // With nothing smaller to ask for, more tries tell nothing new.
    int limit =
        blocks.stream().anyMatch(block -> block.planned.whole.cuts().length > 2) ? MAX_FAILURES : 2;
    if (dead() || silences >= MAX_SILENCES || (noneHealthy && failures >= limit)) {
      // A probe holds the bus for as long as it takes to fail, so probes must be rare beside that.
      long cost = now - attempt.sentAt;
      long backoff = (4 * cost) << Math.min(3, ++deadProbes / 2);
      probeAt = now + Math.max(pause, Math.min(backoff, Math.max(MAX_BACKOFF_NANOS, 4 * cost)));
    } else {
      probeAt = noneHealthy && failures == 1 ? now + pause : now;
    }
  }

  /** Returns what to ask a unit that is in doubt or dead. */
  Attempt probe() {
    List<Attempt> healthy = healthy();
    Attempt last = lastAnswered;
    if (last != null && (dead() ? deadProbes % 2 == 0 : failures == 1) && !knownToFail(last)) {
      return new Attempt(last.block, last.span, Attempt.Purpose.PROBE);
    }
    if (!healthy.isEmpty() && (!dead() || deadProbes % 4 != 3)) {
      return healthy.get(spread(failures, healthy.size()));
    }
    if (failures == 1 && lastFailed != null) {
      return new Attempt(lastFailed.block, lastFailed.span, Attempt.Purpose.PROBE);
    }
    // One missing register can silence a whole block, so single points are tried too.
    int round = probes / 3;
    int shape = probes++ % 3;
    PolledBlock block = blocks.get((round + shape) % blocks.size());
    int[] cuts = block.planned.whole.cuts();
    int cut =
        shape == 0 ? round % (cuts.length - 1) : cuts.length - 2 - spread(round, cuts.length - 1);
    return new Attempt(
        block,
        shape == 2 ? block.planned.whole : block.planned.whole.between(cuts[cut], cuts[cut + 1]),
        Attempt.Purpose.PROBE);
  }

  private boolean knownToFail(Attempt answered) {
    Part part = answered.block.partOf(answered.span);
    return !dead() && part != null && part.state == Part.State.FAILING;
  }

  /** Returns places from 0 up to the size that lie far apart, by steps of the golden ratio. */
  private static int spread(int turn, int size) {
    return (int) (turn * 0.6180339887 % 1 * size);
  }

  private List<Attempt> healthy() {
    return blocks.stream()
        .flatMap(
            block ->
                block.parts().stream()
                    .filter(Part::healthy)
                    .map(part -> new Attempt(block, part.span, Attempt.Purpose.PROBE)))
        .toList();
  }
}
