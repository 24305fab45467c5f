package modbus.api.request;

import static java.util.Objects.requireNonNull;

import modbus.api.Unit;

/**
 * Function 43/14: reads one reply's worth of identification objects. {@link
 * Unit#readDeviceIdentification} follows the continuation.
 *
 * @param category which objects
 * @param objectId the first object wanted, 0 to 255
 */
public record ReadDeviceIdentification(Category category, int objectId)
    implements Request<DeviceIdentification> {
  /** Which objects to read. */
  public enum Category {
    /** Objects 0 to 2: vendor, product code and revision. */
    BASIC(1),
    /** Objects 0 to 127. */
    REGULAR(2),
    /** Objects 0 to 255. */
    EXTENDED(3),
    /** The one object named. */
    INDIVIDUAL(4);

    private final int code;

    Category(int code) {
      this.code = code;
    }

    /** Returns the code on the wire. */
    public int code() {
      return code;
    }
  }

  /** Checks the range. */
  public ReadDeviceIdentification {
    requireNonNull(category);
    Ranges.check("object id", objectId, 0, 0xFF);
  }

  @Override
  public int function() {
    return 43;
  }
}
