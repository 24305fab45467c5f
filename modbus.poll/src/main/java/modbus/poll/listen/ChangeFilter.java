package modbus.poll.listen;

import static java.util.Objects.requireNonNull;

import java.math.BigDecimal;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import modbus.api.poll.Sample;
import modbus.poll.map.MapPoint;
import modbus.poll.plan.BlockReadings;
import modbus.poll.plan.Plan;
import modbus.poll.plan.Reading;
import org.jspecify.annotations.Nullable;

/** Remembers what one listener last heard of one device, and finds what is new. For one thread. */
final class ChangeFilter {
  private static final Sample[] NO_SAMPLES = {};

  private Plan plan = Plan.EMPTY;
  private @Nullable BlockReadings[] heard = new BlockReadings[0];

  /**
   * By point: the last sample heard, where that is not the one in {@link #heard}, as within a
   * deadband or after a map was edited. Empty until it is needed.
   */
  private @Nullable Sample[] heldBack = NO_SAMPLES;

  /** Passes on the samples of these blocks that differ from what was last passed on. */
  void filter(Plan current, List<BlockReadings> blocks, BigDecimal deadband, Consumer<Sample> out) {
    if (!current.equals(plan)) {
      changePlan(current, out);
    }
    for (int i = 0; i < blocks.size(); i++) {
      filter(blocks.get(i), deadband, out);
    }
  }

  private void filter(BlockReadings now, BigDecimal deadband, Consumer<Sample> out) {
    BlockReadings before = heard[now.block.index];
    heard[now.block.index] = now;
    List<MapPoint> points = now.block.points;
    for (int i = 0; i < points.size(); i++) {
      MapPoint point = points.get(i);
      Reading reading = now.of(i);
      Reading old = before == null ? null : before.of(i);
      Sample last = heldBack.length == 0 ? null : heldBack[point.index()];
      // Registers are compared first, since most points have not changed, and decoding costs more.
      boolean comparable =
          last == null && old != null && point.exponent() == null && reading.comparable(old);
      if (comparable ? reading.sameRegisters(point, requireNonNull(old)) : reading.pending()) {
        continue;
      }
      Sample sample = reading.sample(point);
      if (comparable
          && deadband.signum() == 0
          && point.encoding().usesEveryBit()
          && sample.good()) {
        out.accept(sample);
        continue;
      }
      last = last == null && old != null && !old.pending() ? old.sample(point) : last;
      boolean changed = last == null || differ(last, sample, deadband);
      holdBack(point, changed || deadband.signum() == 0 ? null : last);
      if (changed) {
        out.accept(sample);
      }
    }
  }

  private static boolean differ(Sample before, Sample now, BigDecimal deadband) {
    if (!before.point().units().equals(now.point().units())) {
      return true;
    }
    return (before.value().orElse(null) instanceof BigDecimal a
            && now.value().orElse(null) instanceof BigDecimal b)
        ? a.subtract(b).abs().compareTo(deadband) > 0
        : !before.value().equals(now.value());
  }

  private void holdBack(MapPoint point, @Nullable Sample sample) {
    if (sample != null && heldBack.length == 0) {
      heldBack = new Sample[plan.map.points().size()];
    }
    if (heldBack.length > 0) {
      heldBack[point.index()] = sample;
    }
  }

  private void changePlan(Plan edited, Consumer<Sample> out) {
    Plan old = plan;
    @Nullable BlockReadings[] oldHeard = heard;
    @Nullable Sample[] oldHeldBack = heldBack;
    plan = edited;
    heard = new BlockReadings[edited.blocks.size()];
    heldBack = NO_SAMPLES;
    Reading removed = Reading.bad(Instant.now(), "it was removed from the map");
    for (MapPoint point : old.map.points()) {
      BlockReadings block = oldHeard[old.blockOf(point)];
      Reading reading = block == null ? null : block.of(old.positionOf(point));
      Sample last = oldHeldBack.length == 0 ? null : oldHeldBack[point.index()];
      last = last == null && reading != null && !reading.pending() ? reading.sample(point) : last;
      Optional<MapPoint> namesake = edited.map.find(point.name());
      if (namesake.isPresent()) {
        holdBack(namesake.get(), last);
      } else if (last != null && last.good()) {
        out.accept(removed.sample(point));
      }
    }
  }
}
