package modbus.api.request;

import modbus.api.Registers;

/**
 * Function 16: writes holding registers.
 *
 * @param address the first address
 * @param values 1 to 123 registers
 */
public record WriteRegisters(int address, Registers values) implements Request<Void> {
  /** The most in one request. */
  public static final int MAX_QUANTITY = 123;

  /** Checks the ranges. */
  public WriteRegisters {
    Ranges.span(address, values.size(), MAX_QUANTITY);
  }

  @Override
  public int function() {
    return 16;
  }
}
