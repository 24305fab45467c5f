package modbus.api;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Objects;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * An immutable run of coils or discrete inputs. Reading past its end throws {@code
 * IndexOutOfBoundsException}.
 */
public final class Bits {
  private final BitSet bits;
  private final int size;

  private Bits(BitSet bits, int size) {
    this.bits = bits;
    this.size = size;
  }

  /** Makes one bit of each value. */
  public static Bits of(boolean... values) {
    BitSet bits = new BitSet(values.length);
    for (int i = 0; i < values.length; i++) {
      bits.set(i, values[i]);
    }
    return new Bits(bits, values.length);
  }

  /**
   * Copies {@code size} bits packed as on the wire: the first is the lowest bit of the byte at
   * {@code offset}.
   */
  public static Bits fromBytes(byte[] bytes, int offset, int size) {
    return new Bits(
        BitSet.valueOf(ByteBuffer.wrap(bytes, offset, (size + 7) / 8)).get(0, size), size);
  }

  /** Returns the number of bits. */
  public int size() {
    return size;
  }

  /** Returns one bit. */
  public boolean get(int index) {
    return bits.get(Objects.checkIndex(index, size));
  }

  /** Returns the bits packed as on the wire, padded with zeros. */
  public byte[] toBytes() {
    return Arrays.copyOf(bits.toByteArray(), (size + 7) / 8);
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Bits that && size == that.size && bits.equals(that.bits);
  }

  @Override
  public int hashCode() {
    return 31 * bits.hashCode() + size;
  }

  @Override
  public String toString() {
    return IntStream.range(0, size).mapToObj(i -> get(i) ? 1 : 0).toList().toString();
  }
}
