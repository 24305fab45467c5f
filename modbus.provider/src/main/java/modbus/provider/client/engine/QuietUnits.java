package modbus.provider.client.engine;

import java.util.Collections;
import java.util.Map;
import modbus.provider.link.Alarm;

/**
 * The units that must be left alone for a while, because a late reply may come or they are busy.
 */
final class QuietUnits {
  final Map<Integer, Long> until;
  private final boolean toldApart;

  QuietUnits(Map<Integer, Long> until, boolean toldApart) {
    this.until = until;
    this.toldApart = toldApart;
  }

  void add(int unit, long time) {
    until.merge(toldApart ? unit : 0, time, Math::max);
  }

  long freeAt(int unit) {
    return until.isEmpty()
        ? Long.MIN_VALUE
        : until.getOrDefault(toldApart ? unit : 0, Long.MIN_VALUE);
  }

  /** Forgets the units whose time is over, and returns when the next one's is. */
  long nextEvent(long now) {
    if (until.isEmpty()) {
      return Alarm.NEVER;
    }
    until.values().removeIf(time -> time <= now);
    return until.isEmpty() ? Alarm.NEVER : Collections.min(until.values());
  }
}
