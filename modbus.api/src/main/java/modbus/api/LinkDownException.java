package modbus.api;

/** The link could not be opened, was lost, or was closed with its configuration. */
public final class LinkDownException extends ModbusException {
  private static final long serialVersionUID = 1;

  /** Makes the exception. */
  public LinkDownException(String message, Outcome outcome) {
    super(message, outcome);
  }

  @Override
  public String kind() {
    return "link";
  }
}
