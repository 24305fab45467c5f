package modbus.api.request;

/**
 * Function 17: reads the server id, run indicator and further data, as bytes whose layout is the
 * vendor's.
 */
public record ReportServerId() implements Request<byte[]> {
  @Override
  public int function() {
    return 17;
  }
}
