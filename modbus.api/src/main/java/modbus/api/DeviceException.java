package modbus.api;

/**
 * An exception reply: a client throws it when one arrives, and a handler throws it to send one. The
 * outcome is {@link Outcome#REFUSED}, except for codes 04, 05 and 0B, after which the device may
 * have acted.
 */
public final class DeviceException extends ModbusException {
  /** 01: the function is not offered or not permitted. */
  public static final int ILLEGAL_FUNCTION = 1;

  /** 02: an address does not exist. */
  public static final int ILLEGAL_DATA_ADDRESS = 2;

  /** 03: a quantity or value is not allowed. */
  public static final int ILLEGAL_DATA_VALUE = 3;

  /** 04: the device failed while acting. */
  public static final int SERVER_DEVICE_FAILURE = 4;

  /** 05: accepted, but it will take long. */
  public static final int ACKNOWLEDGE = 5;

  /** 06: busy; try later. */
  public static final int SERVER_DEVICE_BUSY = 6;

  /** 07: the program function cannot be done. */
  public static final int NEGATIVE_ACKNOWLEDGE = 7;

  /** 08: a file failed its consistency check. */
  public static final int MEMORY_PARITY_ERROR = 8;

  /** 0A: a gateway has no way to the unit. */
  public static final int GATEWAY_PATH_UNAVAILABLE = 10;

  /** 0B: the unit behind a gateway stayed silent. */
  public static final int GATEWAY_TARGET_FAILED = 11;

  private static final long serialVersionUID = 1;
  private final int code;

  /** Makes the exception for a code, 0 to 255. */
  public DeviceException(int code) {
    this(code, describe(code));
  }

  /**
   * Makes the exception for a code, 0 to 255, with a message that stays on this side of the wire.
   */
  public DeviceException(int code, String message) {
    super(
        message,
        code == SERVER_DEVICE_FAILURE || code == ACKNOWLEDGE || code == GATEWAY_TARGET_FAILED
            ? Outcome.UNKNOWN
            : Outcome.REFUSED);
    if (code < 0 || code > 0xFF) {
      throw new IllegalArgumentException(
          "exception code " + code + " is out of range: allowed 0 to 255");
    }
    this.code = code;
  }

  /** Returns the code, which may be one that the specification does not define. */
  public int code() {
    return code;
  }

  /**
   * Returns whether the code is 0A or 0B, with which a gateway speaks for a unit that is not there.
   */
  public boolean fromGateway() {
    return code == GATEWAY_PATH_UNAVAILABLE || code == GATEWAY_TARGET_FAILED;
  }

  @Override
  public String kind() {
    return "exception";
  }

  /** Returns a code in words, such as {@code exception 02 (illegal data address)}. */
  public static String describe(int code) {
    String name =
        switch (code) {
          case ILLEGAL_FUNCTION -> "illegal function";
          case ILLEGAL_DATA_ADDRESS -> "illegal data address";
          case ILLEGAL_DATA_VALUE -> "illegal data value";
          case SERVER_DEVICE_FAILURE -> "server device failure";
          case ACKNOWLEDGE -> "acknowledge";
          case SERVER_DEVICE_BUSY -> "server device busy";
          case NEGATIVE_ACKNOWLEDGE -> "negative acknowledge";
          case MEMORY_PARITY_ERROR -> "memory parity error";
          case GATEWAY_PATH_UNAVAILABLE -> "gateway path unavailable";
          case GATEWAY_TARGET_FAILED -> "gateway target device failed to respond";
          default -> "not in the specification";
        };
    return String.format("exception %02X (%s)", code, name);
  }
}
