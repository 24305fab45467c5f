package modbus.api;

import java.math.BigDecimal;
import java.util.Locale;

/** The numbers that registers hold, for code that learns the type at run time. */
public enum DataType {
  /** 0 to 65535. */
  UINT16(1, false),
  /** -32768 to 32767. */
  INT16(1, true),
  /** Unsigned, two registers. */
  UINT32(2, false),
  /** Signed, two registers. */
  INT32(2, true),
  /** IEEE 754 single. */
  FLOAT32(2, true),
  /** Unsigned, four registers. */
  UINT64(4, false),
  /** Signed, four registers. */
  INT64(4, true),
  /** IEEE 754 double. */
  FLOAT64(4, true);

  private final int size;
  private final boolean signed;

  DataType(int size, boolean signed) {
    this.size = size;
    this.signed = signed;
  }

  /** Returns the number of registers in one value. */
  public int size() {
    return size;
  }

  /**
   * Returns the value at {@code index}: a {@code Long}, or else a {@code BigInteger} for UINT64, a
   * {@code Float} or a {@code Double}.
   */
  public Number decode(Registers registers, int index, WordOrder order) {
    long bits = registers.bits(index, size, order);
    int spare = 64 - 16 * size;
    return switch (this) {
      case FLOAT32 -> Float.valueOf(registers.float32(index, order));
      case FLOAT64 -> Double.valueOf(registers.float64(index, order));
      case UINT64 -> registers.uint64(index, order);
      default -> Long.valueOf(signed ? bits << spare >> spare : bits);
    };
  }

  /**
   * Returns the registers of a value. A float type takes the nearest value that it has.
   *
   * @throws IllegalArgumentException if the value is out of range, or is not whole for an integer
   *     type
   */
  public Registers encode(Number value, WordOrder order) {
    if (this == FLOAT32 || this == FLOAT64) {
      double nearest = this == FLOAT32 ? value.floatValue() : value.doubleValue();
      if (Double.isInfinite(nearest)) {
        throw outOfRange(
            value, this == FLOAT32 ? "up to 3.4028235E38 either way" : "finite numbers");
      }
      return this == FLOAT32
          ? Registers.ofFloat32(value.floatValue(), order)
          : Registers.ofFloat64(nearest, order);
    }
    BigDecimal count = BigDecimal.valueOf(2).pow(16 * size - (signed ? 1 : 0));
    BigDecimal min = signed ? count.negate() : BigDecimal.ZERO;
    BigDecimal exact =
        Double.isFinite(value.doubleValue()) ? new BigDecimal(value.toString()) : count;
    if (exact.compareTo(min) < 0
        || exact.compareTo(count) >= 0
        || exact.stripTrailingZeros().scale() > 0) {
      throw outOfRange(value, "whole numbers " + min + " to " + count.subtract(BigDecimal.ONE));
    }
    return Registers.ofBits(exact.longValue(), size, order);
  }

  private IllegalArgumentException outOfRange(Number value, String allowed) {
    return new IllegalArgumentException(
        "value "
            + value
            + " is out of range for "
            + name().toLowerCase(Locale.ROOT)
            + ": allowed "
            + allowed);
  }
}
