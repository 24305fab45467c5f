package modbus.api.request;

/** Function 12: reads the latest communication events. */
public record GetCommEventLog() implements Request<CommEventLog> {
  @Override
  public int function() {
    return 12;
  }
}
