package modbus.poll.plan;

import java.util.Arrays;

/** The latest reading of each point of one block. Immutable. */
public final class BlockReadings {
  public final PlannedBlock block;

  /** One for each point, or just one for all. */
  private final Reading[] readings;

  public BlockReadings(PlannedBlock block, Reading... readings) {
    this.block = block;
    this.readings = readings;
  }

  public Reading of(int position) {
    return readings[readings.length == 1 ? 0 : position];
  }

  public BlockReadings with(Span span, Reading reading) {
    if (span.to - span.from == block.points.size()) {
      return new BlockReadings(block, reading);
    }
    Reading[] each = new Reading[block.points.size()];
    Arrays.setAll(each, i -> i >= span.from && i < span.to ? reading : of(i));
    return new BlockReadings(block, each);
  }

  /** Whether a new reading of a run tells nothing but its time. */
  public boolean repeatedBy(Span span, Reading reading) {
    return readings.length == 1
        ? reading.repeats(readings[0])
        : Arrays.stream(readings, span.from, span.to).allMatch(reading::repeats);
  }

  /** Returns these with a bad reading in place of each good one from before a time. */
  public BlockReadings withoutOlderThan(long nanos, Reading bad) {
    return new BlockReadings(
        block,
        Arrays.stream(readings)
            .map(old -> old.good() && old.nanos() < nanos ? bad : old)
            .toArray(Reading[]::new));
  }

  /** Returns the time of the oldest good reading, or {@code Long.MAX_VALUE}. */
  public long oldest() {
    long oldest = Long.MAX_VALUE;
    for (Reading reading : readings) {
      oldest = reading.good() ? Math.min(oldest, reading.nanos()) : oldest;
    }
    return oldest;
  }
}
