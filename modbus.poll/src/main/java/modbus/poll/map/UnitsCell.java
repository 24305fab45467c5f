package modbus.poll.map;

import static java.util.Objects.requireNonNullElse;

import java.math.BigDecimal;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Engineering units, and the scale that some vendors write into them, as in 0.1V or V/10. */
record UnitsCell(String units, String scale, boolean divides) {
  private static final String NUMBER =
      "(10\\^\\(?[+-]?[0-9]\\)?|(?:(?:0|[1-9][0-9]*)(?:[.,][0-9]+)?|[.,][0-9]+)(?:[eE][+-]?[0-9]{1,2})?)";
  private static final String NAME = "([\\p{L}%°‰℃].*?)";
  private static final Pattern BEFORE =
      Pattern.compile("(?:[x×*] ?|(1 ?/ ?))?" + NUMBER + "(?: ?[×*] ?| x | )?" + NAME + "?");
  private static final Pattern AFTER =
      Pattern.compile(NAME + "(?: ?\\(? ?[×*] ?| \\(?x ?| ?(/) ?| \\()(10+|0?[.,]0*1)\\)?");

  /** Returns its parts, if it has a scale. */
  static Optional<UnitsCell> scaled(String cell) {
    if (cell.length() > 60
        || cell.chars().noneMatch(Character::isDigit)
        || cell.matches(".*[=:;].*")) {
      return Optional.empty();
    }
    Matcher before = BEFORE.matcher(cell);
    if (before.matches()
        && (before.group(3) != null || cell.matches("[x×*].*|1 ?/.*|.*[.,^].*|10*"))) {
      return Optional.of(
          new UnitsCell(
              requireNonNullElse(before.group(3), ""), before.group(2), before.group(1) != null));
    }
    Matcher after = AFTER.matcher(cell);
    if (!after.matches()) {
      return Optional.empty();
    }
    // Vendors write V*10 both for tenths and for tens.
    boolean divides = after.group(2) != null;
    return Optional.of(
        new UnitsCell(
            after.group(1),
            divides == after.group(3).startsWith("1") ? after.group(3) : "?",
            divides));
  }

  /** Throws {@code IllegalArgumentException} if the number can be read in two ways. */
  Scaling applyTo(Scaling scaling) {
    if (scale.equals("?")) {
      throw new IllegalArgumentException("it could multiply or divide; write it as 0.1V or 10V");
    }
    BigDecimal number =
        scale.startsWith("10^")
            ? BigDecimal.ONE.scaleByPowerOfTen(
                Integer.parseInt(scale.replaceAll("^10\\^|[()]", "")))
            : Synonyms.decimal(scale, true);
    if (number.signum() == 0) {
      throw new IllegalArgumentException("the scale is 0");
    }
    return divides ? scaling.times(BigDecimal.ONE, number) : scaling.times(number, BigDecimal.ONE);
  }

  boolean changesNothing() {
    return scale.matches("1([.,]0{1,2})?");
  }

  static boolean wellKnown(String cell) {
    return finelyStored(cell)
        || scaled(cell)
            .map(UnitsCell::units)
            .orElse(cell)
            .matches("(?i)[mk]?(v|a|w|wh|va|var|varh|ah|pa|bar)|min|rpm|m3|m/s|l/min");
  }

  /** Whether it is a unit whose values are small, and so are stored with decimals. */
  static boolean finelyStored(String cell) {
    return cell.matches("(?i)(v|a|volts?|amps?)( ?[ad]c)?|hz|%|°?c|℃|deg(rees)? ?c(elsius)?");
  }
}
