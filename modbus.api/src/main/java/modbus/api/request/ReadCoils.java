package modbus.api.request;

import modbus.api.Bits;

/**
 * Function 1: reads coils.
 *
 * @param address the first address
 * @param quantity 1 to 2000
 */
public record ReadCoils(int address, int quantity) implements Request<Bits> {
  /** The most in one request. */
  public static final int MAX_QUANTITY = 2000;

  /** Checks the ranges. */
  public ReadCoils {
    Ranges.span(address, quantity, MAX_QUANTITY);
  }

  @Override
  public int function() {
    return 1;
  }
}
