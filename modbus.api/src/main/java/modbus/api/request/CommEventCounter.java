package modbus.api.request;

/**
 * The result of function 11.
 *
 * @param status 0xFFFF while the device is busy with an earlier command, or else 0
 * @param eventCount requests completed without an exception, 0 to 65535
 */
public record CommEventCounter(int status, int eventCount) {
  /** Checks the ranges. */
  public CommEventCounter {
    Ranges.word("status", status);
    Ranges.word("event count", eventCount);
  }
}
