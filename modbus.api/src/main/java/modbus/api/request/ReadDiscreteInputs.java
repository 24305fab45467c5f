package modbus.api.request;

import modbus.api.Bits;

/**
 * Function 2: reads discrete inputs.
 *
 * @param address the first address
 * @param quantity 1 to 2000
 */
public record ReadDiscreteInputs(int address, int quantity) implements Request<Bits> {
  /** The most in one request. */
  public static final int MAX_QUANTITY = 2000;

  /** Checks the ranges. */
  public ReadDiscreteInputs {
    Ranges.span(address, quantity, MAX_QUANTITY);
  }

  @Override
  public int function() {
    return 2;
  }
}
