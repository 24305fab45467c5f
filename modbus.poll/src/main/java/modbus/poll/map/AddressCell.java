package modbus.poll.map;

import java.util.Locale;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import modbus.api.Address;
import modbus.api.Table;
import org.jspecify.annotations.Nullable;

/**
 * What an address cell says.
 *
 * @param table the table, if the cell names one
 * @param registers the length of a range such as 150-159, or 0
 * @param firstBit the lowest bit of a field such as 11.b8, or -1
 * @param bits the width of a field such as 11.b8-11, or 0
 */
record AddressCell(Optional<Table> table, int offset, int registers, int firstBit, int bits) {
  private static final String NUMBER = "(0x[0-9a-f]{1,6}|[0-9a-f]{1,6}h|[0-9]{1,7})";
  private static final Pattern FORM =
      Pattern.compile(
          "'?(?:(hr|ir|co|di): ?)?"
              + NUMBER
              + "(?: ?[-~] ?"
              + NUMBER
              + ")?(?:\\.b(?:it)?([0-9]{1,2})(?:-b?([0-9]{1,2}))?)?");
  private static final Pattern MODICON =
      Pattern.compile("[0134](?!0+$)(?:[0-9]{4}|0[0-9]{4}|[1-6][0-9]{4})");

  /** Thrown with one text for every row, so that the rows are reported together. */
  static final class Ambiguous extends IllegalArgumentException {
    private static final long serialVersionUID = 1;

    Ambiguous() {
      super(
          "five digits could be a wire address or a Modicon reference; set address.base to 0, 1 or"
              + " modicon");
    }
  }

  private record Place(Optional<Table> table, int offset) {}

  static boolean fits(String text) {
    return FORM.matcher(text.toLowerCase(Locale.ROOT)).matches();
  }

  /** A row that is known to be a coil may have a reference that has lost its leading zero. */
  static AddressCell parse(String text, String base, boolean coil) {
    return parse(
        coil && base.equals("modicon") && text.matches("[1-9][0-9]{4}") ? "0" + text : text, base);
  }

  static AddressCell parse(String text, String base) {
    Matcher form = FORM.matcher(text.toLowerCase(Locale.ROOT));
    if (!form.matches()) {
      throw new IllegalArgumentException(
          "write an address such as 100, 0x64, hr:100, 150-159, 11.b8 or 11.b8-11");
    }
    Place first = place(form.group(1), form.group(2), base);
    int registers =
        form.group(3) == null
            ? 0
            : place(form.group(1), form.group(3), base).offset() - first.offset() + 1;
    int firstBit = form.group(4) == null ? -1 : Integer.parseInt(form.group(4));
    int bits = form.group(5) == null ? 0 : Integer.parseInt(form.group(5)) - firstBit + 1;
    if ((form.group(3) != null && registers < 1) || (form.group(5) != null && bits < 1)) {
      throw new IllegalArgumentException("a range must rise");
    }
    return new AddressCell(first.table(), first.offset(), registers, firstBit, bits);
  }

  private static Place place(@Nullable String prefix, String number, String base) {
    boolean hex = number.startsWith("0x") || number.endsWith("h");
    int value =
        hex
            ? Integer.parseInt(number.replace("0x", "").replace("h", ""), 16)
            : Integer.parseInt(number);
    if (prefix != null) {
      return new Place(Optional.of(Synonyms.table(prefix)), value);
    }
    if (!hex
        && (base.equals("modicon") || (base.equals("auto") && MODICON.matcher(number).matches()))) {
      if (base.equals("auto") && number.length() == 5) {
        throw new Ambiguous();
      }
      // Spreadsheets drop the leading zeros of coil references.
      String reference = "0".repeat(Math.max(0, 5 - number.length())) + number;
      if (!MODICON.matcher(reference).matches()) {
        throw new IllegalArgumentException(
            "it is not a Modicon reference such as 40001; check address.base");
      }
      Address address = Address.parse(reference);
      return new Place(Optional.of(address.table()), address.offset());
    }
    return new Place(Optional.empty(), base.equals("1") ? value - 1 : value);
  }
}
