package modbus.poll.plan;

import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.stream.IntStream;
import modbus.api.Address;
import modbus.api.poll.Block;
import modbus.api.poll.Point;
import modbus.api.request.Request;
import modbus.poll.map.MapPoint;

/** A run of a block's points, and the request that reads them. */
public final class Span implements Block {
  /** Positions in the block; {@code to} is the first that is left out. */
  public final int from;

  public final int to;
  public final Request<?> request;

  final int start;
  private final int quantity;
  private final List<MapPoint> blockPoints;
  private final int everyMillis;

  Span(List<MapPoint> blockPoints, int from, int to, int everyMillis) {
    this.blockPoints = blockPoints;
    this.from = from;
    this.to = to;
    this.everyMillis = everyMillis;
    start = blockPoints.get(from).start();
    quantity =
        blockPoints.subList(from, to).stream().mapToInt(MapPoint::end).max().orElseThrow() - start;
    request = address().read(quantity);
  }

  /** Returns another run of the same block. */
  public Span between(int first, int end) {
    return new Span(blockPoints, first, end, everyMillis);
  }

  /** Returns where it can be cut: at its ends, and between points with different registers. */
  public int[] cuts() {
    return IntStream.rangeClosed(from, to)
        .filter(
            i ->
                i == from
                    || i == to
                    || blockPoints.get(i).start() != blockPoints.get(i - 1).start()
                    || blockPoints.get(i).end() != blockPoints.get(i - 1).end())
        .toArray();
  }

  /** Returns two smaller runs, or none if all its points have the same registers. */
  public List<Span> halves() {
    int[] cuts = cuts();
    int middle = cuts[cuts.length / 2];
    return cuts.length == 2 ? List.of() : List.of(between(from, middle), between(middle, to));
  }

  @Override
  public Address address() {
    return blockPoints.get(from).address();
  }

  @Override
  public int quantity() {
    return quantity;
  }

  @Override
  public Duration every() {
    return Duration.ofMillis(everyMillis);
  }

  @Override
  public List<Point> points() {
    return Collections.unmodifiableList(blockPoints.subList(from, to));
  }
}
