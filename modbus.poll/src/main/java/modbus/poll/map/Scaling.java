package modbus.poll.map;

import java.math.BigDecimal;
import java.math.MathContext;

/** value = raw × scale ÷ divisor + offset, exact in decimal wherever the quotient ends. */
record Scaling(BigDecimal scale, BigDecimal divisor, BigDecimal offset) {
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
}
