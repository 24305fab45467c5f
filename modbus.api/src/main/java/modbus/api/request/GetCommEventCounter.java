package modbus.api.request;

/** Function 11: reads the count of completed requests. */
public record GetCommEventCounter() implements Request<CommEventCounter> {
  @Override
  public int function() {
    return 11;
  }
}
