package modbus.api;

import static java.util.Objects.requireNonNull;

import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import modbus.api.request.ReadCoils;
import modbus.api.request.ReadDiscreteInputs;
import modbus.api.request.ReadHoldingRegisters;
import modbus.api.request.ReadInputRegisters;
import modbus.api.request.Request;

/**
 * A place in a device. Immutable.
 *
 * @param table the table
 * @param offset the wire address, 0 to 65535
 */
public record Address(Table table, int offset) {
  private static final Pattern PREFIXED =
      Pattern.compile("([a-z]{2}):(?:0x([0-9a-f]{1,15})|(-?[0-9]{1,18}))");

  /** Checks the range. */
  public Address {
    requireNonNull(table);
    checkRange(offset);
  }

  /**
   * Reads {@code hr:0}, {@code ir:0x10}, {@code co:5}, {@code di:5} or a Modicon reference of five
   * or six digits such as {@code 40001}.
   *
   * @throws IllegalArgumentException for anything else, since another bare number could count from
   *     0 or from 1
   */
  public static Address parse(String text) {
    String plain = text.strip().toLowerCase(Locale.ROOT);
    Matcher prefixed = PREFIXED.matcher(plain);
    for (Table table : Table.values()) {
      if (prefixed.matches() && prefixed.group(1).equals(table.prefix())) {
        String hex = prefixed.group(2);
        return new Address(
            table,
            checkRange(hex != null ? Long.parseLong(hex, 16) : Long.parseLong(prefixed.group(3))));
      }
      if (plain.matches(table.modiconDigit + "(?!0+$)[0-9]{4,5}")) {
        return new Address(table, checkRange(Integer.parseInt(plain.substring(1)) - 1L));
      }
    }
    int n =
        plain.matches("[0-9]{1,5}") && Integer.parseInt(plain) <= 0xFFFF
            ? Integer.parseInt(plain)
            : 0;
    throw new IllegalArgumentException(
        String.format(
            Locale.ROOT,
            "'%s' is not an address: write the wire address, such as hr:%d (or ir:, co:, di:), or"
                + " its Modicon reference, 4%04d",
            text,
            n,
            n + 1));
  }

  private static int checkRange(long offset) {
    if (offset < 0 || offset > 0xFFFF) {
      throw new IllegalArgumentException(
          "address " + offset + " is out of range: allowed 0 to 65535");
    }
    return (int) offset;
  }

  /**
   * Returns the request that reads {@code quantity} entries from here. Its result is {@link Bits}
   * or {@link Registers}, as the table holds.
   */
  public Request<?> read(int quantity) {
    return switch (table) {
      case COILS -> new ReadCoils(offset, quantity);
      case DISCRETE_INPUTS -> new ReadDiscreteInputs(offset, quantity);
      case INPUT_REGISTERS -> new ReadInputRegisters(offset, quantity);
      case HOLDING_REGISTERS -> new ReadHoldingRegisters(offset, quantity);
    };
  }

  /** Returns the form {@code hr:0}. */
  @Override
  public String toString() {
    return table.prefix() + ":" + offset;
  }
}
