package modbus.api;

/** The reply broke the protocol or did not fit the request. The outcome is unknown. */
public final class MalformedReplyException extends ModbusException {
  private static final long serialVersionUID = 1;

  /** Makes the exception. */
  public MalformedReplyException(String message) {
    super(message, Outcome.UNKNOWN);
  }

  @Override
  public String kind() {
    return "malformed";
  }
}
