package modbus.poll.cycle;

import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashSet;
import java.util.Set;
import modbus.poll.plan.Span;
import org.jspecify.annotations.Nullable;

/**
 * Chooses among the repairs of one device's blocks, and keeps them from crowding out its cycles.
 */
final class Repairs {
  private final Set<PolledBlock> damaged = new LinkedHashSet<>(0);

  /** Resting blocks together get a fifth of the link's time at most. */
  private long sharedRest = Long.MIN_VALUE;

  boolean underWay;

  /** Cleared by a repair that fails, so that a whole cycle comes before the next. */
  boolean mayInterrupt = true;

  /** Takes note of a block whose parts may have changed. */
  void review(PolledBlock block) {
    if (!block.intact()) {
      damaged.add(block);
    } else if (!damaged.isEmpty()) {
      damaged.remove(block);
    }
  }

  boolean none() {
    return damaged.isEmpty();
  }

  void failed(PolledBlock block, long cost, long now) {
    block.repairFailed(cost, now);
    sharedRest = now + 4 * cost;
    mayInterrupt = false;
  }

  long dueAt() {
    long due = Long.MAX_VALUE;
    if (!underWay && !damaged.isEmpty()) {
      for (PolledBlock block : damaged) {
        due = Math.min(due, block.repairAt(sharedRest));
      }
    }
    return due;
  }

  /** Returns a repair that is due by this time, if there is one. */
  @Nullable Attempt take(long time, long now) {
    while (dueAt() <= time) {
      PolledBlock block =
          Collections.min(damaged, Comparator.comparingLong(each -> each.repairAt(sharedRest)));
      Span span = block.takeRepair(sharedRest, now);
      if (span != null) {
        // Blocks that are due at the same time take turns.
        damaged.remove(block);
        damaged.add(block);
        underWay = true;
        return new Attempt(block, span, Attempt.Purpose.REPAIR);
      }
    }
    return null;
  }

  /** Returns why some part keeps failing, or an empty string. */
  String problem() {
    return damaged.stream()
        .filter(block -> !block.planned.writeOnly())
        .flatMap(
            block ->
                block.parts().stream()
                    .filter(Part::keepsFailing)
                    .map(part -> block.readings.of(part.span.from).reason()))
        .findFirst()
        .orElse("");
  }
}
