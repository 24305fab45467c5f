package modbus.api.request;

import modbus.api.Registers;

/**
 * Function 24: reads a queue of 0 to 31 registers without emptying it.
 *
 * @param address the pointer address, 0 to 65535
 */
public record ReadFifoQueue(int address) implements Request<Registers> {
  /** The longest queue that can be read. */
  public static final int MAX_QUANTITY = 31;

  /** Checks the ranges. */
  public ReadFifoQueue {
    Ranges.word("address", address);
  }

  @Override
  public int function() {
    return 24;
  }
}
