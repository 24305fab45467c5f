package modbus.poll.map;

import java.math.BigDecimal;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * A formula that only scales, as in {@code x*0.1}, {@code /10}, {@code scale(0.1)} or {@code x *
 * Math.pow(10, sf['40075'])}.
 *
 * @param exponent the name or address of an exponent register, or an empty string
 * @param modulo whether each register holds four decimal digits
 * @param reversed whether the low register of those comes first
 */
record Formula(Scaling scaling, String exponent, boolean modulo, boolean reversed) {
  private static final String NUMBER =
      "[+-]?(?:[0-9]{1,20}(?:[.,][0-9]{1,20})?|[.,][0-9]{1,20})(?:e[+-]?[0-9]{1,2})?";
  private static final String RAW = "(?:x|v|val|value|raw|rawvalue|reg|register)";
  private static final Pattern STEP = Pattern.compile("([*/])(" + NUMBER + ")");
  private static final Pattern LINEAR =
      Pattern.compile(
          "(?:\\("
              + RAW
              + "([+-]"
              + NUMBER
              + ")\\)|"
              + RAW
              + "?)((?:[*/]"
              + NUMBER
              + "){0,4})([+-]"
              + NUMBER
              + ")?");
  private static final Pattern POWER =
      Pattern.compile(
          "(?i)"
              + RAW
              + " ?\\* ?(?:(?:math\\.)?pow\\( ?10 ?, ?(.+?) ?([+-] ?[0-9])? ?\\)|10 ?(?:\\^|\\*\\*)"
              + " ?\\(?([^()]+?) ?([+-] ?[0-9])? ?\\)?)");
  private static final Pattern MODULO = Pattern.compile("mod10k\\((?:reverse=)?(true|false)?\\)");
  private static final Pattern SHAPE =
      Pattern.compile(
          "(?i)[a-z_][\\w.]*\\(.*\\)|[*/×÷] ?[0-9.].*|x ?[0-9][0-9.,]*|1 ?/ ?10+|(.*\\W)?"
              + RAW
              + " ?[*/×÷&^<>+-][ *<>]*[0-9(a-z].*|[0-9.,]+ ?[*×] ?"
              + RAW
              + ".*");

  static boolean looksLikeOne(String cell) {
    return !cell.isEmpty()
        && cell.length() < 200
        && SHAPE.matcher(cell).matches()
        && cell.matches(".*[0-9(].*");
  }

  static Optional<Formula> parse(String cell) {
    try {
      return cell.length() < 200 ? Optional.ofNullable(read(cell)) : Optional.empty();
    } catch (IllegalArgumentException ambiguousNumber) {
      return Optional.empty();
    }
  }

  private static @Nullable Formula read(String cell) {
    Matcher power = POWER.matcher(cell);
    if (power.matches()) {
      int first = power.group(1) == null ? 3 : 1;
      String exponent = power.group(first).replaceFirst("^sf\\[['\"]?(.*?)['\"]?]$", "$1");
      int shift =
          power.group(first + 1) == null
              ? 0
              : Integer.parseInt(power.group(first + 1).replace(" ", ""));
      boolean constant = power.group(first).matches("[+-]?[0-9]");
      return new Formula(
          Scaling.NONE.timesTenTo(shift + (constant ? Integer.parseInt(exponent) : 0)),
          constant ? "" : exponent,
          false,
          false);
    }
    String text =
        cell.toLowerCase(Locale.ROOT)
            .replace(" ", "")
            .replace('×', '*')
            .replace('÷', '/')
            .replace('−', '-');
    Matcher modulo = MODULO.matcher(text);
    if (modulo.matches()) {
      return new Formula(Scaling.NONE, "", true, "true".equals(modulo.group(1)));
    }
    Matcher linear =
        LINEAR.matcher(
            text.replaceFirst("^(?:y|value|result)?=", "")
                .replaceFirst("^(?:scale|multiply)\\((.*)\\)$", "*$1")
                .replaceFirst("^x(?=0[.,])", "*")
                .replaceFirst("^1/", "/")
                .replaceFirst("^(" + NUMBER + ")\\*" + RAW + "(?![a-z])", "x*$1"));
    if (!linear.matches() || text.isEmpty() || text.matches(NUMBER)) {
      return null;
    }
    BigDecimal scale = BigDecimal.ONE;
    BigDecimal divisor = BigDecimal.ONE;
    for (Matcher step = STEP.matcher(linear.group(2)); step.find(); ) {
      BigDecimal number = Synonyms.decimal(step.group(2), true);
      scale = step.group(1).equals("*") ? scale.multiply(number) : scale;
      divisor = step.group(1).equals("/") ? divisor.multiply(number) : divisor;
    }
    if (scale.signum() == 0 || divisor.signum() == 0) {
      return null;
    }
    BigDecimal before =
        linear.group(1) == null ? BigDecimal.ZERO : Synonyms.decimal(linear.group(1), true);
    BigDecimal after =
        linear.group(3) == null ? BigDecimal.ZERO : Synonyms.decimal(linear.group(3), true);
    return new Formula(
        new Scaling(scale, divisor, new Scaling(scale, divisor, after).apply(before)),
        "",
        false,
        false);
  }
}
