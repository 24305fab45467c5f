package modbus.poll.map;

import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.HashSet;
import java.util.Locale;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import modbus.poll.map.PointType.Kind;

/**
 * The raw values that mean "no value".
 *
 * @param ofValue compared with the point's own bits, or with each register of a string
 * @param ofRegister too wide for a field, and so compared with its whole register
 */
record Markers(Set<Long> ofValue, Set<Long> ofRegister) {
  static final Markers NONE = new Markers(Set.of(), Set.of());

  static Markers parse(String text, PointType type, boolean commaSeparated) {
    int bits = type.kind().text() ? 16 : Math.max(1, type.bits());
    Set<Long> ofValue = new HashSet<>();
    Set<Long> ofRegister = new HashSet<>();
    for (String marker : text.toLowerCase(Locale.ROOT).split(" ?[| ] ?", -1)) {
      boolean hex = marker.matches("0x[0-9a-f]+");
      if (type.kind() == Kind.FLOAT && marker.equals("nan")) {
        continue;
      }
      BigDecimal value =
          hex
              ? new BigDecimal(new BigInteger(marker.substring(2), 16))
              : Synonyms.decimal(marker, commaSeparated);
      if (type.kind() == Kind.FLOAT && !hex) {
        ofValue.add(
            bits == 16
                ? RawNumbers.nearestHalf(value)
                : bits == 32
                    ? Float.floatToIntBits(value.floatValue()) & Encoding.mask(32)
                    : Double.doubleToLongBits(value.doubleValue()));
      } else if (fits(value, bits)) {
        ofValue.add(value.longValue() & Encoding.mask(bits));
      } else if (fits(value, 16)) {
        ofRegister.add(value.longValue() & Encoding.mask(16));
      } else {
        throw new IllegalArgumentException(
            "a marker is the raw value before scaling, and must fit "
                + Math.max(16, bits)
                + " bits");
      }
    }
    return new Markers(Set.copyOf(ofValue), Set.copyOf(ofRegister));
  }

  private static boolean fits(BigDecimal value, int bits) {
    return value.stripTrailingZeros().scale() <= 0
        && value.toBigInteger().bitLength() <= (value.signum() < 0 ? bits - 1 : bits);
  }

  /** As a map's cell. */
  String text() {
    return Stream.concat(ofValue.stream(), ofRegister.stream())
        .sorted()
        .map(raw -> "0x" + Long.toHexString(raw).toUpperCase(Locale.ROOT))
        .collect(Collectors.joining(" "));
  }

  boolean isEmpty() {
    return ofValue.isEmpty() && ofRegister.isEmpty();
  }

  /** Throws {@code IllegalArgumentException} for a marker. */
  void check(long value, long registers) {
    if (!isEmpty() && (ofValue.contains(value) || ofRegister.contains(registers))) {
      throw new IllegalArgumentException(
          "invalid marker 0x"
              + Long.toHexString(ofValue.contains(value) ? value : registers)
                  .toUpperCase(Locale.ROOT));
    }
  }
}
