package modbus.api.request;

/**
 * Function 5: writes one coil.
 *
 * @param address 0 to 65535
 * @param value true for on
 */
public record WriteCoil(int address, boolean value) implements Request<Void> {
  /** Checks the ranges. */
  public WriteCoil {
    Ranges.word("address", address);
  }

  @Override
  public int function() {
    return 5;
  }
}
