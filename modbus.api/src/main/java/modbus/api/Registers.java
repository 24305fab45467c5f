package modbus.api;

import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Objects;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * An immutable run of 16-bit registers. An index counts registers from the start of the run;
 * reading past its end throws {@code IndexOutOfBoundsException}. {@link DataType} makes registers
 * from whole numbers of any width.
 */
public final class Registers {
  private final byte[] bytes;

  private Registers(byte[] bytes) {
    this.bytes = bytes;
  }

  /** Makes one register of each value, -32768 to 65535. */
  public static Registers of(int... values) {
    ByteBuffer bytes = ByteBuffer.allocate(2 * values.length);
    for (int value : values) {
      if (value < Short.MIN_VALUE || value > 0xFFFF) {
        throw new IllegalArgumentException(
            "register value " + value + " is out of range: allowed -32768 to 65535");
      }
      bytes.putShort((short) value);
    }
    return new Registers(bytes.array());
  }

  /** Copies {@code length} bytes, an even number, in wire order. */
  public static Registers fromBytes(byte[] bytes, int offset, int length) {
    Objects.checkFromIndexSize(offset, length, bytes.length);
    if (length % 2 != 0) {
      throw new IllegalArgumentException(length + " bytes are not a whole number of registers");
    }
    return new Registers(Arrays.copyOfRange(bytes, offset, offset + length));
  }

  /** Makes the two registers of a signed 32-bit integer. */
  public static Registers ofInt32(int value, WordOrder order) {
    return ofBits(value, 2, order);
  }

  /** Makes the four registers of a signed 64-bit integer. */
  public static Registers ofInt64(long value, WordOrder order) {
    return ofBits(value, 4, order);
  }

  /** Makes the two registers of an IEEE 754 single. */
  public static Registers ofFloat32(float value, WordOrder order) {
    return ofInt32(Float.floatToRawIntBits(value), order);
  }

  /** Makes the four registers of an IEEE 754 double. */
  public static Registers ofFloat64(double value, WordOrder order) {
    return ofInt64(Double.doubleToRawLongBits(value), order);
  }

  /** Makes {@code size} registers of ISO 8859-1 text, padded with NUL. The text must fit. */
  public static Registers ofString(String text, int size, WordOrder order) {
    if (text.length() > 2L * size || text.chars().anyMatch(c -> c > 0xFF)) {
      throw new IllegalArgumentException(
          "'" + text + "' does not fit: allowed up to " + 2L * size + " characters of ISO 8859-1");
    }
    byte[] bytes = new byte[2 * size];
    for (int i = 0; i < text.length(); i++) {
      bytes[order.place(i, size)] = (byte) text.charAt(i);
    }
    return new Registers(bytes);
  }

  /** Makes {@code size} registers, 1 to 4, of the low {@code 16 * size} bits. */
  public static Registers ofBits(long bits, int size, WordOrder order) {
    byte[] bytes = new byte[2 * checkWidth(size)];
    for (int i = 0; i < bytes.length; i++) {
      bytes[order.place(i, size)] = (byte) (bits >>> (8 * (bytes.length - 1 - i)));
    }
    return new Registers(bytes);
  }

  /** Returns the number of registers. */
  public int size() {
    return bytes.length / 2;
  }

  /** Returns a register as 0 to 65535. */
  public int uint16(int index) {
    return (bytes[2 * Objects.checkIndex(index, size())] & 0xFF) << 8
        | (bytes[2 * index + 1] & 0xFF);
  }

  /** Returns a register as -32768 to 32767. */
  public int int16(int index) {
    return (short) uint16(index);
  }

  /** Returns two registers as a signed integer. */
  public int int32(int index, WordOrder order) {
    return (int) bits(index, 2, order);
  }

  /** Returns two registers as an unsigned integer. */
  public long uint32(int index, WordOrder order) {
    return bits(index, 2, order);
  }

  /** Returns four registers as a signed integer. */
  public long int64(int index, WordOrder order) {
    return bits(index, 4, order);
  }

  /** Returns four registers as an unsigned integer. */
  public BigInteger uint64(int index, WordOrder order) {
    return new BigInteger(Long.toUnsignedString(int64(index, order)));
  }

  /** Returns two registers as an IEEE 754 single. */
  public float float32(int index, WordOrder order) {
    return Float.intBitsToFloat(int32(index, order));
  }

  /** Returns four registers as an IEEE 754 double. */
  public double float64(int index, WordOrder order) {
    return Double.longBitsToDouble(int64(index, order));
  }

  /** Returns {@code size} registers as ISO 8859-1 text, up to the first NUL. */
  public String string(int index, int size, WordOrder order) {
    Objects.checkFromIndexSize(index, size, size());
    StringBuilder text = new StringBuilder();
    for (int i = 0; i < 2 * size && bytes[2 * index + order.place(i, size)] != 0; i++) {
      text.append((char) (bytes[2 * index + order.place(i, size)] & 0xFF));
    }
    return text.toString();
  }

  /** Returns {@code size} registers, 1 to 4, as the low bits of a long. */
  public long bits(int index, int size, WordOrder order) {
    Objects.checkFromIndexSize(index, checkWidth(size), size());
    long bits = 0;
    for (int i = 0; i < 2 * size; i++) {
      bits = bits << 8 | (bytes[2 * index + order.place(i, size)] & 0xFF);
    }
    return bits;
  }

  /** Returns the {@code size} registers from {@code index} on. */
  public Registers slice(int index, int size) {
    Objects.checkFromIndexSize(index, size, size());
    return fromBytes(bytes, 2 * index, 2 * size);
  }

  /** Returns these registers followed by {@code more}. */
  public Registers concat(Registers more) {
    return new Registers(
        ByteBuffer.allocate(bytes.length + more.bytes.length).put(bytes).put(more.bytes).array());
  }

  /** Returns a copy of the bytes in wire order. */
  public byte[] toBytes() {
    return bytes.clone();
  }

  /** Returns each register as 0 to 65535. */
  public int[] toArray() {
    return IntStream.range(0, size()).map(this::uint16).toArray();
  }

  private static int checkWidth(int size) {
    if (size < 1 || size > 4) {
      throw new IllegalArgumentException("size " + size + " is out of range: allowed 1 to 4");
    }
    return size;
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Registers that && Arrays.equals(bytes, that.bytes);
  }

  @Override
  public int hashCode() {
    return Arrays.hashCode(bytes);
  }

  @Override
  public String toString() {
    return Arrays.toString(toArray());
  }
}
