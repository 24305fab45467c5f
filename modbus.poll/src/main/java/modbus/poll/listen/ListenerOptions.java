package modbus.poll.listen;

import java.math.BigDecimal;
import java.util.List;
import java.util.Map;
import modbus.api.config.Key;
import modbus.api.config.Settings;
import modbus.api.poll.CycleListener;
import modbus.api.poll.PointListener;

/** What a listener's service properties say. */
record ListenerOptions(List<String> devices, BigDecimal deadband, int queueLimit) {
  private static final Key<String> DEVICES = Key.text(PointListener.DEVICE, "");
  private static final Key<BigDecimal> DEADBAND =
      Key.of(PointListener.DEADBAND, "0", BigDecimal::new);
  private static final Key<Integer> QUEUE_LIMIT =
      Key.number(CycleListener.QUEUE_LIMIT, 50_000, 1, 1_000_000);

  static ListenerOptions of(Map<String, ?> properties) {
    Settings settings = new Settings("", List.of(DEADBAND, QUEUE_LIMIT), properties);
    return new ListenerOptions(
        settings.has(DEVICES) ? List.of(settings.get(DEVICES).split("\\s*,\\s*", -1)) : List.of(),
        settings.get(DEADBAND).abs(),
        settings.get(QUEUE_LIMIT));
  }

  boolean hears(String device) {
    return devices.isEmpty() || devices.stream().anyMatch(device::equalsIgnoreCase);
  }
}
