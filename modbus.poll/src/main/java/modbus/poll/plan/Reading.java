package modbus.poll.plan;

import static java.util.Objects.requireNonNull;

import java.time.Instant;
import java.util.Objects;
import java.util.Optional;
import modbus.api.Bits;
import modbus.api.Registers;
import modbus.api.poll.Sample;
import modbus.poll.map.Exponent;
import modbus.poll.map.MapPoint;
import org.jspecify.annotations.Nullable;

/**
 * The registers or bits of one reply, or else why there are none. Samples are made from it on
 * demand, so polling costs the same for one point or a hundred.
 *
 * @param nanos the time on the poller's clock
 * @param exponent what the exponent register held before and after, if it is not in the data
 */
public record Reading(
    Instant time,
    long nanos,
    @Nullable Span span,
    @Nullable Object data,
    @Nullable Registers exponent,
    String reason) {
  private static final String NOT_READ = "not read yet";

  /** A million of these are made each second, so it has no more fields than it must. */
  private record PointSample(MapPoint point, Reading reading, Object content) implements Sample {
    @Override
    public Instant time() {
      return reading.time;
    }

    @Override
    public boolean good() {
      return !(content instanceof Bad);
    }

    @Override
    public Optional<Object> value() {
      return good() ? Optional.of(content) : Optional.empty();
    }

    @Override
    public Optional<String> reason() {
      return content instanceof Bad bad ? Optional.of(bad.reason) : Optional.empty();
    }

    @Override
    public Optional<Registers> raw() {
      return reading.span != null && reading.data instanceof Registers all
          ? Optional.of(all.slice(point.start() - reading.span.start, point.encoding().size()))
          : Optional.empty();
    }

    @Override
    public String toString() {
      return point.name()
          + " = "
          + reason()
              .map(why -> "bad: " + why)
              .orElseGet(() -> (content + " " + point.units()).strip());
    }
  }

  private record Bad(String reason) {}

  public static Reading bad(Instant time, String reason) {
    return new Reading(time, 0, null, null, null, reason);
  }

  public static Reading notYet(Instant time) {
    return bad(time, NOT_READ);
  }

  public boolean good() {
    return data != null;
  }

  public boolean pending() {
    return data == null && reason.equals(NOT_READ);
  }

  public Sample sample(MapPoint point) {
    return new PointSample(point, this, content(point));
  }

  private Object content(MapPoint point) {
    if (span == null || data == null) {
      return new Bad(point.extras().fault().isEmpty() ? reason : point.extras().fault());
    }
    int index = point.start() - span.start;
    if (data instanceof Bits bits) {
      return bits.get(index);
    }
    Registers registers = (Registers) data;
    // With extra.data=keep a reply can be longer, and only its start is then sure to be in place.
    Exponent power = point.exponent();
    if ((index > 0 || power != null) && registers.size() != span.quantity()) {
      return new Bad("the device sent more registers than asked; set max.registers=1");
    }
    try {
      Object value = point.encoding().decode(registers, index);
      return power == null
          ? value
          : point
              .encoding()
              .timesTenTo(
                  exponent == null
                      ? power.decode(registers, power.address().offset() - span.start)
                      : power.decode(exponent, 0))
              .decode(registers, index);
    } catch (IllegalArgumentException noValue) {
      return new Bad(String.valueOf(noValue.getMessage()));
    }
  }

  /** Whether both are replies to one request, with the same number of registers. */
  public boolean comparable(Reading other) {
    return span != null
        && span.equals(other.span)
        && data instanceof Registers mine
        && other.data instanceof Registers theirs
        && mine.size() == theirs.size();
  }

  /** Whether a point has the same registers in a {@link #comparable} reading. */
  public boolean sameRegisters(MapPoint point, Reading other) {
    int first = point.start() - requireNonNull(span).start;
    for (int i = first; i < first + point.encoding().size(); i++) {
      if (((Registers) requireNonNull(data)).uint16(i)
          != ((Registers) requireNonNull(other.data)).uint16(i)) {
        return false;
      }
    }
    return true;
  }

  /** Whether it tells nothing new but its time. */
  boolean repeats(Reading earlier) {
    return Objects.equals(span, earlier.span)
        && Objects.equals(data, earlier.data)
        && Objects.equals(exponent, earlier.exponent)
        && pending() == earlier.pending();
  }
}
