package modbus.poll.map;

import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.Locale;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import modbus.api.DataType;
import modbus.api.Registers;
import modbus.api.WordOrder;
import modbus.api.config.Key;
import modbus.api.poll.Point;
import modbus.common.text.DeviceText;
import modbus.poll.map.PointType.Kind;

/**
 * How a value lies in its registers. Both ways, a value that does not fit throws {@code
 * IllegalArgumentException}.
 *
 * @param shift the lowest bit of a field within one register
 */
public record Encoding(
    PointType type, WordOrder order, int shift, Scaling scaling, Markers invalid) {
  /** Returns a {@code BigDecimal}, {@code Boolean} or {@code String}. */
  public Object decode(Registers registers, int index) {
    if (type.kind() == Kind.STRING) {
      return text(registers, index);
    }
    long whole =
        size() == 1 && order == WordOrder.ABCD
            ? registers.uint16(index)
            : registers.bits(index, size(), order);
    long raw = whole >>> shift & mask(type.bits());
    invalid.check(raw, whole);
    if (type.kind() == Kind.BOOL) {
      return raw != 0;
    }
    int spare = 64 - type.bits();
    return integer() && type.bits() <= 32
        ? scaling.apply(type.kind() == Kind.SIGNED ? raw << spare >> spare : raw)
        : scaling.apply(number(raw));
  }

  private String text(Registers registers, int index) {
    if (IntStream.range(0, size())
        .allMatch(i -> invalid.ofValue().contains((long) registers.uint16(index + i)))) {
      throw new IllegalArgumentException("invalid marker");
    }
    return DeviceText.withoutPadding(registers.string(index, size(), order));
  }

  /** Whether other registers always mean another value, or none. */
  public boolean usesEveryBit() {
    return integer() && !field();
  }

  private boolean integer() {
    return type.kind() == Kind.SIGNED || type.kind() == Kind.UNSIGNED;
  }

  Point.Type valueType() {
    return switch (type.kind()) {
      case BOOL -> Point.Type.BOOLEAN;
      case STRING -> Point.Type.TEXT;
      case FLOAT -> Point.Type.DECIMAL;
      default ->
          Stream.of(0L, 1L, mask(type.bits()), mask(type.bits()) >>> 1, 1L << (type.bits() - 1))
                  .map(
                      raw ->
                          type.kind() == Kind.BCD
                              ? BigDecimal.valueOf((raw >>> 1) | (raw & 1))
                              : number(raw))
                  .map(scaling::apply)
                  .allMatch(value -> value.scale() == 0 && value.toBigInteger().bitLength() < 64)
              ? Point.Type.INTEGER
              : Point.Type.DECIMAL;
    };
  }

  private BigDecimal number(long raw) {
    if (type.kind() == Kind.FLOAT) {
      Number value =
          type.bits() == 32
              ? (Number) Float.intBitsToFloat((int) raw)
              : (Number) Double.longBitsToDouble(raw);
      if (!Double.isFinite(value.doubleValue())) {
        throw new IllegalArgumentException("the device reports " + value);
      }
      return new BigDecimal(value.toString());
    }
    if (type.kind() == Kind.BCD) {
      String digits = Long.toHexString(raw);
      if (!digits.chars().allMatch(Character::isDigit)) {
        throw new IllegalArgumentException("0x" + digits.toUpperCase(Locale.ROOT) + " is not BCD");
      }
      return new BigDecimal(digits);
    }
    int spare = 64 - type.bits();
    return type.kind() == Kind.SIGNED
        ? BigDecimal.valueOf(raw << spare >> spare)
        : raw >= 0 ? BigDecimal.valueOf(raw) : new BigDecimal(Long.toUnsignedString(raw));
  }

  /**
   * Returns the registers to write; of a field's register, only the bits of {@link #fieldMask}
   * count.
   */
  public Registers encode(Object value) {
    String text = value.toString();
    return switch (type.kind()) {
      case STRING -> Registers.ofString(text, size(), order);
      case BOOL -> place(truth(value) ? 1 : 0);
      case FLOAT ->
          (type.bits() == 32 ? DataType.FLOAT32 : DataType.FLOAT64)
              .encode(scaling.undo(decimal(text)), order);
      default -> place(whole(decimal(text)));
    };
  }

  public static boolean truth(Object value) {
    return Key.flag("value", false).parse(value.toString().isBlank() ? "?" : value.toString());
  }

  private long whole(BigDecimal value) {
    BigDecimal count =
        type.kind() == Kind.BCD
            ? BigDecimal.TEN.pow(type.bits() / 4)
            : BigDecimal.valueOf(2).pow(type.bits() - (type.kind() == Kind.SIGNED ? 1 : 0));
    BigDecimal min = type.kind() == Kind.SIGNED ? count.negate() : BigDecimal.ZERO;
    BigDecimal max = count.subtract(BigDecimal.ONE);
    BigDecimal raw = scaling.undo(value).setScale(0, RoundingMode.HALF_EVEN);
    if (raw.compareTo(min) < 0 || raw.compareTo(max) > 0) {
      throw new IllegalArgumentException(
          value
              + " is out of range: allowed "
              + scaling.apply(min).min(scaling.apply(max)).toPlainString()
              + " to "
              + scaling.apply(min).max(scaling.apply(max)).toPlainString());
    }
    if (scaling.apply(raw).compareTo(value) != 0) {
      throw new IllegalArgumentException(
          value
              + " cannot be stored exactly; the nearest is "
              + scaling.apply(raw).toPlainString());
    }
    return type.kind() == Kind.BCD
        ? Long.parseUnsignedLong(raw.toPlainString(), 16)
        : raw.longValue() & mask(type.bits());
  }

  private static BigDecimal decimal(String text) {
    if (!text.strip().matches("[+-]?[0-9]{0,400}\\.?[0-9]{1,400}([eE][+-]?[0-9]{1,3})?")) {
      throw new IllegalArgumentException("'" + text + "' is not a number such as 21.5");
    }
    return new BigDecimal(text.strip());
  }

  private Registers place(long raw) {
    return Registers.ofBits(raw << shift, size(), order);
  }

  /** The number of registers, which is 1 for a bit. */
  public int size() {
    return type.registers();
  }

  /** Whether it shares its register with other values. */
  public boolean field() {
    return type.bits() < 16;
  }

  public int fieldMask() {
    return place(mask(type.bits())).uint16(0);
  }

  static long mask(int bits) {
    return -1L >>> (64 - bits);
  }
}
