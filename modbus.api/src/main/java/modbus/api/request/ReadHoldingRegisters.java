package modbus.api.request;

import modbus.api.Registers;

/**
 * Function 3: reads holding registers.
 *
 * @param address the first address
 * @param quantity 1 to 125
 */
public record ReadHoldingRegisters(int address, int quantity) implements Request<Registers> {
  /** The most in one request. */
  public static final int MAX_QUANTITY = 125;

  /** Checks the ranges. */
  public ReadHoldingRegisters {
    Ranges.span(address, quantity, MAX_QUANTITY);
  }

  @Override
  public int function() {
    return 3;
  }
}
