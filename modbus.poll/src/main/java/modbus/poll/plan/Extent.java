package modbus.poll.plan;

import java.util.BitSet;
import java.util.Objects;
import modbus.poll.map.Exponent;
import modbus.poll.map.MapPoint;

/**
 * The registers that one request must hold for a point.
 *
 * @param exponentApart whether its exponent is not among them, and is read before and after
 */
record Extent(MapPoint point, int start, int end, boolean exponentApart) {
  /** The point's own registers. */
  static Extent alone(MapPoint point) {
    return new Extent(point, point.start(), point.end(), point.exponent() != null);
  }

  /** Reaches to the point's exponent, if one request can. */
  static Extent of(MapPoint point, int maxRegisters, BitSet unreadable) {
    Exponent exponent = point.exponent();
    if (exponent == null
        || exponent.address().table() != point.address().table()
        || point.writeOnly()) {
      return alone(point);
    }
    int start = Math.min(point.start(), exponent.address().offset());
    int end = Math.max(point.end(), exponent.end());
    return end - start <= maxRegisters && unreadable.get(start, end).isEmpty()
        ? new Extent(point, start, end, false)
        : alone(point);
  }

  /** Whether it has registers between the point and its exponent, which a device may lack. */
  boolean bridges() {
    Exponent exponent = point.exponent();
    return exponent != null && end - start > point.encoding().size() + exponent.encoding().size();
  }

  boolean sameRegisters(Extent other) {
    return start == other.start
        && end == other.end
        && Objects.equals(point.exponent(), other.point.exponent())
        && (point.exponent() == null
            || (point.start() == other.point.start() && point.end() == other.point.end()));
  }
}
