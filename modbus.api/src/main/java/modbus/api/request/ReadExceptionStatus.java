package modbus.api.request;

/** Function 7: reads eight status bits, 0 to 255, whose meaning is the vendor's. */
public record ReadExceptionStatus() implements Request<Integer> {
  @Override
  public int function() {
    return 7;
  }
}
