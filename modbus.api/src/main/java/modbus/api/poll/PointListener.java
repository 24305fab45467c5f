package modbus.api.poll;

import org.osgi.annotation.versioning.ConsumerType;

/**
 * A whiteboard service that is told when a point's value or quality changes, starting with its
 * first sample. A point turns bad when its polling ends. Each listener has its own thread; a slow
 * one holds up no one, and gets only the latest sample of each point.
 */
@ConsumerType
@FunctionalInterface
public interface PointListener {
  /** Service property: the names of the polled devices to hear; all if absent. */
  String DEVICE = "modbus.device";

  /**
   * Service property: a number is reported only when it is more than this far from the last one
   * reported.
   */
  String DEADBAND = "modbus.deadband";

  /**
   * The Event Admin topic of changes. Its properties are {@code device}, {@code point}, {@code
   * time}, {@code units}, {@code quality}, and {@code value} or {@code reason}.
   */
  String TOPIC = "modbus/poll/CHANGED";

  /** Takes one change. What it throws is logged. */
  void changed(String device, Sample sample);
}
