package modbus.api.request;

import modbus.api.Bits;

/**
 * Function 15: writes coils.
 *
 * @param address the first address
 * @param values 1 to 1968 bits
 */
public record WriteCoils(int address, Bits values) implements Request<Void> {
  /** The most in one request. */
  public static final int MAX_QUANTITY = 1968;

  /** Checks the ranges. */
  public WriteCoils {
    Ranges.span(address, values.size(), MAX_QUANTITY);
  }

  @Override
  public int function() {
    return 15;
  }
}
