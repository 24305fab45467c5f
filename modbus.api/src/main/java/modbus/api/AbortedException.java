package modbus.api;

/** The waiting thread was interrupted. Its interrupt status stays set. */
public final class AbortedException extends ModbusException {
  private static final long serialVersionUID = 1;

  /** Makes the exception. */
  public AbortedException(String message, Outcome outcome) {
    super(message, outcome);
  }

  @Override
  public String kind() {
    return "interrupted";
  }
}
