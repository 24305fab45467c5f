package modbus.api.request;

import modbus.api.Registers;

/**
 * Function 4: reads input registers.
 *
 * @param address the first address
 * @param quantity 1 to 125
 */
public record ReadInputRegisters(int address, int quantity) implements Request<Registers> {
  /** The most in one request. */
  public static final int MAX_QUANTITY = 125;

  /** Checks the ranges. */
  public ReadInputRegisters {
    Ranges.span(address, quantity, MAX_QUANTITY);
  }

  @Override
  public int function() {
    return 4;
  }
}
