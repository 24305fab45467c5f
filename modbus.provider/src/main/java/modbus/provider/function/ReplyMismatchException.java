package modbus.provider.function;

/** A reply does not fit its request. */
public final class ReplyMismatchException extends Exception {
  private static final long serialVersionUID = 1;

  ReplyMismatchException(String reason) {
    super(reason, null, false, false);
  }
}
