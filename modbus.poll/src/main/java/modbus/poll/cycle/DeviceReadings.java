package modbus.poll.cycle;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.Predicate;
import modbus.api.poll.Sample;
import modbus.poll.map.MapPoint;
import modbus.poll.plan.BlockReadings;
import modbus.poll.plan.Plan;
import modbus.poll.plan.PlannedBlock;
import modbus.poll.plan.Reading;
import modbus.poll.plan.Span;
import org.jspecify.annotations.Nullable;

/** What is known of one device's points, when it goes stale, and what listeners have been told. */
final class DeviceReadings {
  private static final String STALE = "not read for three cycles";

  final Plan plan;
  final List<PolledBlock> blocks = new ArrayList<>();
  final List<PollCycle> cycles = new ArrayList<>(1);

  /** How long the last silent part held the link; healthy parts cannot be read meanwhile. */
  long silenceCost;

  private boolean staleFound;
  private final PollClock clock;
  private final ChangeSink sink;

  /** Points whose registers are the same as in the earlier plan keep their readings. */
  DeviceReadings(Plan plan, @Nullable DeviceReadings earlier, PollClock clock, ChangeSink sink) {
    this.plan = plan;
    this.clock = clock;
    this.sink = sink;
    Reading notYet = Reading.notYet(clock.instant());
    for (PlannedBlock planned : plan.blocks) {
      long period = MILLISECONDS.toNanos(planned.everyMillis);
      if (cycles.isEmpty() || cycles.get(cycles.size() - 1).period != period) {
        cycles.add(new PollCycle(period));
      }
      PolledBlock block =
          new PolledBlock(
              planned,
              cycles.get(cycles.size() - 1),
              new BlockReadings(
                  planned,
                  planned.polled
                      ? notYet
                      : Reading.bad(notYet.time(), "write-only, and never read")));
      if (earlier != null && !earlier.blocks.isEmpty() && planned.polled) {
        earlier.handOver(block, notYet);
      }
      blocks.add(block);
      block.cycle.blocks.add(block);
    }
    if (!blocks.isEmpty()) {
      sink.planChanged(plan, all());
    }
  }

  private void handOver(PolledBlock heir, Reading notYet) {
    List<@Nullable MapPoint> olds = new ArrayList<>();
    for (MapPoint point : heir.planned.points) {
      olds.add(
          plan.map
              .find(point.name())
              .filter(
                  old ->
                      old.address().equals(point.address())
                          && old.end() == point.end()
                          && Objects.equals(old.exponent(), point.exponent())
                          && old.extras().fault().isEmpty())
              .orElse(null));
    }
    heir.readings =
        new BlockReadings(
            heir.planned,
            olds.stream().map(old -> old == null ? notYet : reading(old)).toArray(Reading[]::new));
    MapPoint first = olds.get(0);
    PolledBlock old = first == null ? null : blocks.get(plan.blockOf(first));
    if (old != null && old.planned.polled && olds.equals(old.planned.points)) {
      heir.inherit(old);
    }
  }

  Reading reading(MapPoint point) {
    return blocks.get(plan.blockOf(point)).readings.of(plan.positionOf(point));
  }

  List<BlockReadings> all() {
    return blocks.stream().map(block -> block.readings).toList();
  }

  void set(PolledBlock block, Span span, Reading reading) {
    boolean same = block.readings.repeatedBy(span, reading);
    block.readings = block.readings.with(span, reading);
    if (!same) {
      changed(block);
    }
  }

  /** Makes the parts bad that the test accepts. */
  void fail(Predicate<Part> which, String reason) {
    Reading bad = Reading.bad(clock.instant(), reason);
    for (PolledBlock block : blocks) {
      if (block.planned.polled && block.parts().stream().allMatch(which)) {
        set(block, block.planned.whole, bad);
      } else {
        block.parts().stream().filter(which).forEach(part -> set(block, part.span, bad));
      }
    }
  }

  Sample sample(String name, long now) {
    MapPoint point = plan.map.point(name);
    PolledBlock block = blocks.get(plan.blockOf(point));
    expire(block, now);
    reportStale(block.cycle);
    return reading(point).sample(point);
  }

  /** Makes the readings bad that have gone stale, and returns when to do that again. */
  long expire(long now) {
    long again = Long.MAX_VALUE;
    for (PollCycle cycle : cycles) {
      for (PolledBlock block : cycle.blocks) {
        again = Math.min(again, expire(block, now));
      }
      reportStale(cycle);
    }
    return again;
  }

  /** Applies the one rule for staleness to a block, and returns when to apply it again. */
  private long expire(PolledBlock block, long now) {
    long least = 3 * block.cycle.period + SECONDS.toNanos(1);
    long limit =
        Math.max(least, 3 * Math.max(block.cycle.longest, silenceCost) + SECONDS.toNanos(1));
    if (block.readings.oldest() < now - limit) {
      block.readings =
          block.readings.withoutOlderThan(now - limit, Reading.bad(clock.instant(), STALE));
      changed(block);
      staleFound = true;
    }
    return Math.min(now + least, Math.min(now, block.readings.oldest()) + limit);
  }

  private void changed(PolledBlock block) {
    sink.blockChanged(plan, block.readings);
    if (!block.unreported) {
      block.unreported = true;
      block.cycle.unreported.add(block);
    }
  }

  /** A cycle that lets samples go stale may never end, so their listeners do not wait for that. */
  private void reportStale(PollCycle cycle) {
    if (staleFound) {
      staleFound = false;
      report(cycle);
    }
  }

  /** Tells the sink what has changed in a cycle's blocks. */
  void report(PollCycle cycle) {
    if (!cycle.unreported.isEmpty()) {
      List<BlockReadings> changed = new ArrayList<>(cycle.unreported.size());
      for (PolledBlock block : cycle.unreported) {
        block.unreported = false;
        changed.add(block.readings);
      }
      cycle.unreported.clear();
      sink.cycleEnded(plan, changed);
    }
  }
}
