package modbus.poll;

import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import modbus.api.Address;
import modbus.api.Bits;
import modbus.api.Registers;
import modbus.api.poll.Block;
import modbus.api.poll.Point;
import modbus.api.poll.Sample;
import modbus.poll.map.MapPoint;
import org.jspecify.annotations.Nullable;

/**
 * One request of a plan, and its latest result. Samples are made from the result on demand, so
 * polling costs the same for one point or a hundred.
 */
final class Read implements Block {
  /** The registers or bits of a reply, or else why there are none. */
  record Result(Instant time, long nanos, @Nullable Object data, String reason) {
    static Result good(Object data) {
      return new Result(Instant.now(), System.nanoTime(), data, "");
    }

    static Result bad(String reason) {
      return new Result(Instant.now(), System.nanoTime(), null, reason);
    }
  }

  private record PointSample(
      Point point, Instant time, Optional<Object> value, Optional<String> reason)
      implements Sample {
    @Override
    public String toString() {
      return point.name()
          + " = "
          + value
              .map(good -> (good + " " + point.units()).strip())
              .orElseGet(() -> "bad: " + reason.orElse(""));
    }
  }

  final List<MapPoint> members;
  final int everyMillis;
  volatile Result latest = Result.bad("not read yet");

  /** Guarded by the poller. */
  boolean everAnswered;

  /** Whether its result is bad only because the unit could not be reached. */
  volatile boolean unreached;

  private final int quantity;

  Read(List<MapPoint> members, int everyMillis) {
    this.members = members;
    this.everyMillis = everyMillis;
    quantity =
        members.stream().mapToInt(MapPoint::end).max().orElseThrow() - members.get(0).start();
  }

  @Override
  public Address address() {
    return members.get(0).address();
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
    return Collections.unmodifiableList(members);
  }

  /** Returns two smaller requests, or none if all its points have the same registers. */
  List<Read> halves() {
    List<Integer> cuts =
        IntStream.range(1, members.size())
            .filter(
                i ->
                    members.get(i).start() != members.get(i - 1).start()
                        || members.get(i).end() != members.get(i - 1).end())
            .boxed()
            .toList();
    if (cuts.isEmpty()) {
      return List.of();
    }
    int cut = cuts.get(cuts.size() / 2);
    return List.of(
        new Read(members.subList(0, cut), everyMillis),
        new Read(members.subList(cut, members.size()), everyMillis));
  }

  Sample sample(MapPoint point, Result result) {
    int index = point.start() - address().offset();
    try {
      if (result.data() instanceof Bits bits) {
        return good(point, result, bits.get(index));
      }
      if (!(result.data() instanceof Registers registers)) {
        return bad(point, result, result.reason());
      }
      // With extra.data=keep a reply can be longer, and only its start is then sure to be in place.
      return registers.size() == quantity || index == 0
          ? good(point, result, point.encoding().decode(registers, index))
          : bad(point, result, "the device sent more registers than asked; set max.registers=1");
    } catch (IllegalArgumentException noValue) {
      return bad(point, result, String.valueOf(noValue.getMessage()));
    }
  }

  private static Sample good(Point point, Result result, Object value) {
    return new PointSample(point, result.time(), Optional.of(value), Optional.empty());
  }

  static Sample bad(Point point, Result result, String reason) {
    return new PointSample(point, result.time(), Optional.empty(), Optional.of(reason));
  }
}
