package modbus.api.request;

/**
 * Function 22: changes some bits of a holding register.
 *
 * @param address 0 to 65535
 * @param andMask the bits to keep, 0 to 65535
 * @param orMask the new values of the other bits, 0 to 65535
 */
public record MaskWriteRegister(int address, int andMask, int orMask) implements Request<Void> {
  /** Checks the ranges. */
  public MaskWriteRegister {
    Ranges.word("address", address);
    Ranges.word("AND mask", andMask);
    Ranges.word("OR mask", orMask);
  }

  @Override
  public int function() {
    return 22;
  }

  /** Returns what a register that holds {@code current} becomes. */
  public int applyTo(int current) {
    return (current & andMask) | (orMask & ~andMask);
  }
}
