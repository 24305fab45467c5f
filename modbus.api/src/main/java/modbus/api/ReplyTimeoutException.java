package modbus.api;

/** No reply came in time, or the request waited too long in the queue and was not sent. */
public final class ReplyTimeoutException extends ModbusException {
  private static final long serialVersionUID = 1;

  /** Makes the exception. */
  public ReplyTimeoutException(String message, Outcome outcome) {
    super(message, outcome);
  }

  @Override
  public String kind() {
    return "timeout";
  }
}
