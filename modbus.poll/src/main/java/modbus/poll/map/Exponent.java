package modbus.poll.map;

import java.math.BigDecimal;
import modbus.api.Address;
import modbus.api.Registers;
import modbus.api.request.Request;

/** A register that holds the power of ten by which a point is scaled. */
public record Exponent(Address address, Encoding encoding) {
  private static final int MAX = 20;

  public int end() {
    return address.offset() + encoding.size();
  }

  public Request<?> request() {
    return address.read(encoding.size());
  }

  /** Throws {@code IllegalArgumentException} if the registers hold no usable power. */
  public int decode(Registers registers, int index) {
    BigDecimal power;
    try {
      power = (BigDecimal) encoding.decode(registers, index);
    } catch (IllegalArgumentException e) {
      throw new IllegalArgumentException("its exponent at " + address + ": " + e.getMessage(), e);
    }
    if (power.abs().compareTo(BigDecimal.valueOf(MAX)) > 0) {
      throw new IllegalArgumentException(
          "its exponent at " + address + " is " + power + ": allowed -" + MAX + " to " + MAX);
    }
    return power.intValue();
  }
}
