package modbus.api.request;

import modbus.api.Registers;

/**
 * Function 23: writes holding registers, then reads some, in one step.
 *
 * @param readAddress the first address to read
 * @param readQuantity 1 to 125
 * @param writeAddress the first address to write
 * @param values 1 to 121 registers
 */
public record ReadWriteRegisters(
    int readAddress, int readQuantity, int writeAddress, Registers values)
    implements Request<Registers> {
  /** The most that one request writes. */
  public static final int MAX_WRITE_QUANTITY = 121;

  /** Checks the ranges. */
  public ReadWriteRegisters {
    Ranges.span(readAddress, readQuantity, ReadHoldingRegisters.MAX_QUANTITY);
    Ranges.span(writeAddress, values.size(), MAX_WRITE_QUANTITY);
  }

  @Override
  public int function() {
    return 23;
  }
}
