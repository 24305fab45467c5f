package modbus.provider.function;

/** A reply does not fit its request. */
public final class Misfit extends Exception {
  private static final long serialVersionUID = 1;

  Misfit(String reason) {
    super(reason, null, false, false);
  }
}
