package modbus.poll.map;

import static java.util.Objects.requireNonNullElse;

import java.math.BigDecimal;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import modbus.api.Table;
import modbus.api.WordOrder;

/** The usual words for tables, orders, access and periods. */
final class Synonyms {
  private static final Pattern NOT_PLAIN = Pattern.compile("[^\\p{L}0-9]");
  private static final Pattern FUNCTION =
      Pattern.compile(
          "(?:fc|f|func(?:tion)?(?: ?code)?)?[ _:]?0*(?:x0*)?([1-9][0-9]?)(?:\\.0+|h)?(?:"
              + " ?[/,;&(].*|[ :-]+(?:read|write).*)?");
  private static final Pattern TABLE_NAME =
      Pattern.compile(
          "(modbus)?(read)?((analogoutput)?holding|(analog)?input|(discreteoutput)?coil|discrete(input(contact)?)?)(reg(ister)?)?s?|(coil|input)status|hr|ir|fc0?[1-4]");
  private static final Pattern NUMBER =
      Pattern.compile("[+-]?([0-9]{1,30}([.,][0-9]{0,30})?|[.,][0-9]{1,30})([eE][+-]?[0-9]{1,2})?");
  private static final Pattern GROUPED =
      Pattern.compile("[+-]?[1-9][0-9]{0,2}([,. '])[0-9]{3}(\\1[0-9]{3}){0,8}((?!\\1)[.,][0-9]+)?");
  private static final Pattern PERIOD = Pattern.compile("([0-9]{1,9})(?:\\.0)? ?(ms|s|sec|min|h)?");

  private Synonyms() {}

  /** Reduces text to lower-case letters and digits. */
  static String plain(String text) {
    return NOT_PLAIN.matcher(text.toLowerCase(Locale.ROOT)).replaceAll("");
  }

  /** Whether a cell is a way of saying nothing. */
  static boolean blank(String cell) {
    return cell.length() <= 4
        && Set.of("", "-", "--", "–", "—", "/", "n/a", "none", "null")
            .contains(cell.toLowerCase(Locale.ROOT));
  }

  static Table table(String text) {
    Matcher function =
        FUNCTION.matcher(
            text.toLowerCase(Locale.ROOT)
                .replaceFirst("^(0x10|10h)\\b", "16")
                .replaceFirst("^(0x0?f|0?fh)\\b", "15"));
    String word =
        function.matches()
            ? function.group(1)
            : plain(text)
                .replaceFirst("^(modbus)?(read)?", "")
                .replaceFirst("(reg(ister)?)?s?$", "");
    return switch (word) {
      case "holding",
          "hold",
          "hr",
          "4x",
          "4xxxx",
          "3",
          "6",
          "16",
          "analogoutput",
          "analogoutputholding" ->
          Table.HOLDING_REGISTERS;
      case "input", "ir", "3x", "3xxxx", "4", "analoginput" -> Table.INPUT_REGISTERS;
      case "coil",
          "co",
          "0x",
          "0xxxx",
          "1",
          "5",
          "15",
          "coilstatu",
          "discreteoutput",
          "discreteoutputcoil",
          "digitaloutput" ->
          Table.COILS;
      case "discrete",
          "discreteinput",
          "di",
          "1x",
          "1xxxx",
          "2",
          "inputstatu",
          "discreteinputcontact",
          "digitalinput" ->
          Table.DISCRETE_INPUTS;
      default ->
          throw new IllegalArgumentException(
              "write holding, input, coil, discrete or the function code that reads it, or say what"
                  + " it means with tables="
                  + text
                  + "=TABLE");
    };
  }

  /** Whether a cell is a table's name, and not just a number that could be one. */
  static boolean namesTable(String cell) {
    return TABLE_NAME.matcher(plain(cell)).matches();
  }

  /** Whether a cell says r or w, and not just yes or no. */
  static boolean namesAccess(String cell) {
    return plain(cell).matches("r|ro|rw|wr|w|wo|read|write|readonly|writeonly|readwrite");
  }

  static boolean isNumber(String cell) {
    return NUMBER.matcher(ungrouped(cell)).matches();
  }

  /** Drops the marks between thousands, where they cannot be decimal marks. */
  private static String ungrouped(String text) {
    String number = text.replace('\u2212', '-');
    Matcher grouped = GROUPED.matcher(number);
    boolean certain =
        grouped.matches()
            && (grouped.group(2) != null
                || grouped.group(3) != null
                || " '".contains(grouped.group(1)));
    return certain ? number.replace(grouped.group(1), "") : number;
  }

  static Optional<Boolean> yes(String cell) {
    return switch (plain(cell)) {
      case "yes", "y", "true", "x", "1" -> Optional.of(true);
      case "no", "n", "false", "0" -> Optional.of(false);
      default -> Optional.empty();
    };
  }

  /** Returns the order that a yes means under this heading, if that is clear. */
  static Optional<WordOrder> orderIfYes(String heading) {
    return plain(heading)
            .matches(
                "swap(ped)?(words?|registers?)|(words?|registers?)swap(ped)?|(lowword|lsw)first")
        ? Optional.of(WordOrder.CDAB)
        : Optional.of(WordOrder.BADC)
            .filter(order -> plain(heading).matches("swap(ped)?bytes?|bytes?swap(ped)?"));
  }

  /** Also reads yes and no, where the heading says what they mean. */
  static WordOrder order(String text, String heading) {
    return yes(text)
        .flatMap(yes -> orderIfYes(heading).map(order -> yes ? order : WordOrder.ABCD))
        .orElseGet(() -> order(text));
  }

  static WordOrder order(String text) {
    return switch (plain(text)) {
      case "abcd", "ab", "big", "bigendian", "be" -> WordOrder.ABCD;
      case "cdab", "wordswap", "wordswapped" -> WordOrder.CDAB;
      case "badc", "ba", "byteswap", "byteswapped" -> WordOrder.BADC;
      case "dcba" -> WordOrder.DCBA;
      // Vendors say "little-endian" for both CDAB and DCBA.
      default ->
          throw new IllegalArgumentException(
              "write ABCD, CDAB, BADC or DCBA, or say which it is with orders="
                  + text
                  + "=ORDER; modbus:read --type all shows which fits");
    };
  }

  static boolean writable(String text) {
    return switch (plain(text)) {
      case "r", "ro", "read", "readonly", "no", "n", "false", "0" -> false;
      case "rw",
          "wr",
          "w",
          "wo",
          "write",
          "writeonly",
          "readwrite",
          "writeread",
          "yes",
          "y",
          "true",
          "1",
          "x" ->
          true;
      default -> throw new IllegalArgumentException("write r or rw");
    };
  }

  static boolean writeOnly(String text) {
    return Set.of("w", "wo", "write", "writeonly").contains(plain(text));
  }

  /** Whether a list of function codes has 15 or 16, and neither 5 nor 6. */
  static boolean writesMultiple(String text) {
    if (text.isBlank()) {
      return false;
    }
    String codes =
        " "
            + text.toLowerCase(Locale.ROOT)
                .replace("0x10", "16")
                .replace("0x0f", "15")
                .replaceAll("0x|\\.0+\\b|[^0-9]", " ")
            + " ";
    return codes.matches(".* 0*1[56] .*") && !codes.matches(".* 0*[56] .*");
  }

  /** A bare number is in the unit that the heading names, or else in milliseconds. */
  static int millis(String text, String heading) {
    String usual =
        heading.matches(".*[(\\[]s(ec.*)?[)\\]]")
            ? "s"
            : heading.matches(".*[(\\[]min.*") ? "min" : "ms";
    Matcher period = PERIOD.matcher(text.toLowerCase(Locale.ROOT));
    long millis =
        !period.matches()
            ? 0
            : Long.parseLong(period.group(1))
                * switch (requireNonNullElse(period.group(2), usual)) {
                  case "ms" -> 1;
                  case "min" -> 60_000;
                  case "h" -> 3_600_000;
                  default -> 1000;
                };
    if (millis < 10 || millis > 86_400_000) {
      throw new IllegalArgumentException("write 10 ms to 24 h, such as 500, 5s or 1min");
    }
    return (int) millis;
  }

  /**
   * Reads a decimal with a point or a comma. In a file that is not comma-separated, either may also
   * group thousands.
   */
  static BigDecimal decimal(String text, boolean commaSeparated) {
    String number = ungrouped(text.startsWith("'") ? text.substring(1) : text);
    if (number.matches("[+-]?[1-9][0-9]{0,2}" + (commaSeparated ? "," : "[,.]") + "[0-9]{3}")) {
      throw new IllegalArgumentException(
          "it could be a decimal or thousands; write it without a separator, or with a fourth"
              + " decimal");
    }
    if (!isNumber(number)) {
      throw new IllegalArgumentException("write a number such as 0.1");
    }
    return new BigDecimal(number.replace(',', '.'));
  }
}
