package modbus.api;

/** The reply came with a wrong CRC or LRC. The outcome is unknown. */
public final class ChecksumException extends ModbusException {
  private static final long serialVersionUID = 1;

  /** Makes the exception. */
  public ChecksumException(String message) {
    super(message, Outcome.UNKNOWN);
  }

  @Override
  public String kind() {
    return "checksum";
  }
}
