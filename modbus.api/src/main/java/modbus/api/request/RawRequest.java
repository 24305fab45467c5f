package modbus.api.request;

import java.util.Arrays;
import java.util.HexFormat;
import org.jspecify.annotations.Nullable;

/**
 * Any function, as bytes. The result is the reply's data, without the function code. It is never
 * sent twice unless it is a standard read. Immutable.
 */
public final class RawRequest implements Request<byte[]> {
  private final int function;
  private final byte[] data;

  /**
   * Makes a request of a function code, 1 to 127, and up to 1023 bytes, as far as the client's PDU
   * limit allows.
   */
  public RawRequest(int function, byte... data) {
    Ranges.check("function", function, 1, 127);
    Ranges.check("data length", data.length, 0, 1023);
    this.function = function;
    this.data = data.clone();
  }

  @Override
  public int function() {
    return function;
  }

  /** Returns a copy of the bytes after the function code. */
  public byte[] data() {
    return data.clone();
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof RawRequest that
        && function == that.function
        && Arrays.equals(data, that.data);
  }

  @Override
  public int hashCode() {
    return 31 * function + Arrays.hashCode(data);
  }

  @Override
  public String toString() {
    return "RawRequest[function=" + function + ", data=" + HexFormat.of().formatHex(data) + "]";
  }
}
