package modbus.api.request;

import java.util.List;

/**
 * The result of function 12.
 *
 * @param counter what function 11 returns
 * @param messageCount good frames on the bus, 0 to 65535
 * @param events up to 64 event bytes, 0 to 255, the latest first
 */
public record CommEventLog(CommEventCounter counter, int messageCount, List<Integer> events) {
  /** Checks the ranges and copies the list. */
  public CommEventLog {
    events = List.copyOf(events);
    Ranges.word("message count", messageCount);
    Ranges.check("number of events", events.size(), 0, 64);
    events.forEach(event -> Ranges.check("event", event, 0, 0xFF));
  }
}
