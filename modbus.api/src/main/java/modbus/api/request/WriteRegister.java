package modbus.api.request;

import modbus.api.Registers;

/**
 * Function 6: writes one holding register.
 *
 * @param address 0 to 65535
 * @param value -32768 to 65535, kept as 0 to 65535
 */
public record WriteRegister(int address, int value) implements Request<Void> {
  /** Checks the ranges. */
  public WriteRegister {
    Ranges.word("address", address);
    value = Registers.of(value).uint16(0);
  }

  @Override
  public int function() {
    return 6;
  }
}
