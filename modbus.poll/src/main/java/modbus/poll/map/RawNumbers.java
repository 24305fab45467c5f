package modbus.poll.map;

import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.Locale;
import java.util.stream.IntStream;
import modbus.poll.map.PointType.Kind;

/** Turns the bits of each numeric type into a number, and back. */
final class RawNumbers {
  private static final BigInteger TEN_THOUSAND = BigInteger.valueOf(10_000);

  private RawNumbers() {}

  /** Throws {@code IllegalArgumentException} for bits that are no number. */
  static BigDecimal decode(PointType type, long raw) {
    int spare = 64 - type.bits();
    return switch (type.kind()) {
      case FLOAT -> floating(type.bits(), raw);
      case BCD -> bcd(raw);
      case MODULO, SIGNED_MODULO -> modulo(type, raw);
      case SIGNED -> BigDecimal.valueOf(raw << spare >> spare);
      case SIGN_MAGNITUDE ->
          BigDecimal.valueOf(
              ((raw << spare) < 0 ? -1 : 1) * (raw & (Encoding.mask(type.bits()) >>> 1)));
      default -> raw >= 0 ? BigDecimal.valueOf(raw) : new BigDecimal(Long.toUnsignedString(raw));
    };
  }

  private static BigDecimal floating(int bits, long raw) {
    Number value =
        bits == 64
            ? (Number) Double.longBitsToDouble(raw)
            : (Number) (bits == 32 ? Float.intBitsToFloat((int) raw) : half((int) raw));
    if (!Double.isFinite(value.doubleValue())) {
      throw new IllegalArgumentException("the device reports " + value);
    }
    return new BigDecimal(value.toString());
  }

  /** IEEE 754 binary16: a sign, 5 bits of exponent and 10 of fraction. */
  private static float half(int raw) {
    int exponent = (raw >> 10) & 0x1F;
    int fraction = raw & 0x3FF;
    float size =
        exponent == 0x1F
            ? (fraction == 0 ? Float.POSITIVE_INFINITY : Float.NaN)
            : exponent == 0
                ? Math.scalb((float) fraction, -24)
                : Math.scalb((float) (0x400 + fraction), exponent - 25);
    return raw >= 0x8000 ? -size : size;
  }

  /** Returns the bits of the nearest half-precision number. */
  static long nearestHalf(BigDecimal value) {
    double size = Math.abs(value.doubleValue());
    if (size > 65_504) {
      throw new IllegalArgumentException(
          value + " is out of range for float16: allowed up to 65504 either way");
    }
    int exponent = Math.max(-14, Math.getExponent(size));
    return (value.signum() < 0 ? 0x8000 : 0)
        + ((exponent + 14L) << 10)
        + (long) Math.rint(Math.scalb(size, 10 - exponent));
  }

  private static BigDecimal bcd(long raw) {
    String digits = Long.toHexString(raw);
    if (!digits.chars().allMatch(Character::isDigit)) {
      throw new IllegalArgumentException("0x" + digits.toUpperCase(Locale.ROOT) + " is not BCD");
    }
    return new BigDecimal(digits);
  }

  private static BigDecimal modulo(PointType type, long raw) {
    long value = 0;
    for (int i = type.registers() - 1; i >= 0; i--) {
      int register = (int) (raw >> (16 * i)) & 0xFFFF;
      int digits = type.kind() == Kind.MODULO ? register : (short) register;
      // The highest register may count on.
      if (Math.abs(digits) > 9999 && i < type.registers() - 1) {
        throw new IllegalArgumentException(
            "a register holds " + digits + ", which is not modulo 10000; check the order");
      }
      value = 10_000 * value + digits;
    }
    return BigDecimal.valueOf(value);
  }

  /** The greatest whole number of a type that is no float. */
  static BigDecimal max(PointType type) {
    BigDecimal count =
        switch (type.kind()) {
          case BCD, MODULO, SIGNED_MODULO -> BigDecimal.TEN.pow(type.bits() / 4);
          default ->
              BigDecimal.valueOf(2).pow(type.bits() - (type.kind() == Kind.UNSIGNED ? 0 : 1));
        };
    return count.subtract(BigDecimal.ONE);
  }

  static BigDecimal min(PointType type) {
    return switch (type.kind()) {
      case SIGNED -> max(type).add(BigDecimal.ONE).negate();
      case SIGN_MAGNITUDE, SIGNED_MODULO -> max(type).negate();
      default -> BigDecimal.ZERO;
    };
  }

  /** Returns the bits of a whole number from {@link #min} to {@link #max}. */
  static long encode(PointType type, BigDecimal whole) {
    return switch (type.kind()) {
      case BCD -> Long.parseUnsignedLong(whole.toPlainString(), 16);
      case SIGN_MAGNITUDE ->
          whole.abs().longValue() | (whole.signum() < 0 ? 1L << (type.bits() - 1) : 0);
      case MODULO, SIGNED_MODULO ->
          IntStream.range(0, type.registers())
              .mapToLong(
                  i ->
                      (whole
                                  .toBigInteger()
                                  .divide(TEN_THOUSAND.pow(i))
                                  .remainder(TEN_THOUSAND)
                                  .longValue()
                              & 0xFFFF)
                          << (16 * i))
              .sum();
      default -> whole.longValue() & Encoding.mask(type.bits());
    };
  }
}
