package modbus.poll.map;

import java.math.BigDecimal;
import java.math.BigInteger;
import java.math.MathContext;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** value = raw × scale ÷ divisor + offset, exact in decimal wherever the quotient ends. */
final class Scaling {
  static final Scaling NONE = new Scaling(BigDecimal.ONE, BigDecimal.ONE, BigDecimal.ZERO);

  final BigDecimal scale;
  final BigDecimal divisor;
  final BigDecimal offset;

  // The same rule in whole numbers: (raw × factor + addend) ÷ 10^decimals. The factor is 0 if that
  // is not exact, or could overflow.
  private final long factor;
  private final long addend;
  private final int decimals;

  Scaling(BigDecimal scale, BigDecimal divisor, BigDecimal offset) {
    this.scale = scale;
    this.divisor = divisor;
    this.offset = offset;
    BigDecimal step = divisor.signum() == 0 ? divisor : divide(scale, divisor).stripTrailingZeros();
    decimals = Math.max(0, Math.max(step.scale(), offset.scale()));
    BigInteger wholeStep = step.movePointRight(decimals).toBigInteger();
    BigInteger wholeOffset = offset.movePointRight(decimals).toBigInteger();
    boolean exact =
        step.multiply(divisor).compareTo(scale) == 0
            && wholeStep.bitLength() < 30
            && wholeOffset.bitLength() < 61;
    factor = exact ? wholeStep.longValue() : 0;
    addend = wholeOffset.longValue();
  }

  Scaling timesTenTo(int power) {
    return power == 0 ? this : new Scaling(scale.scaleByPowerOfTen(power), divisor, offset);
  }

  Scaling times(BigDecimal multiplier, BigDecimal divider) {
    return new Scaling(scale.multiply(multiplier), divisor.multiply(divider), offset);
  }

  /** Scales a raw value of up to 32 bits. */
  BigDecimal apply(long raw) {
    if (factor == 0) {
      return apply(BigDecimal.valueOf(raw));
    }
    long digits = raw * factor + addend;
    int places = decimals;
    while (places > 0 && digits % 10 == 0) {
      digits /= 10;
      places--;
    }
    return BigDecimal.valueOf(digits, places);
  }

  BigDecimal apply(BigDecimal raw) {
    BigDecimal value = divide(raw.multiply(scale), divisor).add(offset).stripTrailingZeros();
    return value.scale() < 0 ? value.setScale(0) : value;
  }

  BigDecimal undo(BigDecimal value) {
    return value.subtract(offset).multiply(divisor).divide(scale, MathContext.DECIMAL128);
  }

  private static BigDecimal divide(BigDecimal number, BigDecimal by) {
    if (by.compareTo(BigDecimal.ONE) == 0) {
      return number;
    }
    BigDecimal quotient = number.divide(by, MathContext.DECIMAL128);
    return quotient.multiply(by).compareTo(number) == 0
        ? quotient
        : quotient.round(MathContext.DECIMAL64);
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Scaling that
        && scale.multiply(that.divisor).compareTo(that.scale.multiply(divisor)) == 0
        && offset.compareTo(that.offset) == 0;
  }

  @Override
  public int hashCode() {
    return Objects.hash(
        divisor.signum() == 0 ? 0 : divide(scale, divisor).floatValue(), offset.floatValue());
  }
}
