package modbus.poll.map;

import modbus.api.Address;
import modbus.api.poll.Point;

/**
 * One row of a map.
 *
 * @param index its place in the map
 * @param everyMillis its own period, or 0
 */
public record MapPoint(
    int index,
    String name,
    Address address,
    Encoding encoding,
    String units,
    Access access,
    int everyMillis)
    implements Point {
  @Override
  public Type type() {
    return encoding.valueType();
  }

  @Override
  public String dataType() {
    return encoding.type().toString();
  }

  @Override
  public boolean writable() {
    return access.writable();
  }

  @Override
  public boolean writeOnly() {
    return access.writeOnly();
  }

  public int start() {
    return address.offset();
  }

  public int end() {
    return start() + encoding.size();
  }

  MapPoint renamed(String other) {
    return new MapPoint(index, other, address, encoding, units, access, everyMillis);
  }

  @Override
  public String toString() {
    return name;
  }
}
