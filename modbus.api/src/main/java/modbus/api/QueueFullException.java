package modbus.api;

/** The client's queue was full, so the request was not sent. */
public final class QueueFullException extends ModbusException {
  private static final long serialVersionUID = 1;

  /** Makes the exception. */
  public QueueFullException(String message) {
    super(message, Outcome.NOT_SENT);
  }

  @Override
  public String kind() {
    return "busy";
  }
}
