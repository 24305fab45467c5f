package modbus.api;

/** The four tables of the Modbus data model, each with addresses 0 to 65535. */
public enum Table {
  /** Writable bits. */
  COILS("co", '0'),
  /** Read-only bits. */
  DISCRETE_INPUTS("di", '1'),
  /** Read-only registers. */
  INPUT_REGISTERS("ir", '3'),
  /** Writable registers. */
  HOLDING_REGISTERS("hr", '4');

  private final String prefix;
  final char modiconDigit;

  Table(String prefix, char modiconDigit) {
    this.prefix = prefix;
    this.modiconDigit = modiconDigit;
  }

  /** Returns the two letters that stand before an address, as in {@code hr:0}. */
  public String prefix() {
    return prefix;
  }

  /** Returns whether the entries are bits rather than registers. */
  public boolean holdsBits() {
    return this == COILS || this == DISCRETE_INPUTS;
  }

  /** Returns whether a client can write the entries. */
  public boolean writable() {
    return this == COILS || this == HOLDING_REGISTERS;
  }
}
