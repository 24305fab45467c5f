package modbus.api.poll;

import java.util.List;
import org.osgi.annotation.versioning.ConsumerType;
import org.osgi.annotation.versioning.ProviderType;

/**
 * A whiteboard service that hears the changes of every cycle, whole and in order, starting with the
 * current samples. Changes that fall between cycles, such as the end of polling, come the same way.
 * {@link PointListener#DEVICE} and {@link PointListener#DEADBAND} apply.
 *
 * <p>Each listener has its own thread and queue. While the queue is full, each device's further
 * cycles are merged into one, so a listener that catches up always has the latest values.
 */
@ConsumerType
@FunctionalInterface
public interface CycleListener {
  /**
   * Service property: how many replies may wait for this listener, 1 to 1,000,000. The default is
   * 50,000. A cycle is never cut to fit.
   */
  String QUEUE_LIMIT = "modbus.queue.limit";

  /** What one cycle changed. Immutable. */
  @ProviderType
  interface Changes {
    /** Returns the name of the polled device. */
    String device();

    /** Returns the samples whose value or quality differs from what this listener last heard. */
    List<Sample> samples();

    /**
     * Returns how many earlier cycles of this device were merged into this one because the queue
     * was full. Only when that is above 0 can there be no samples.
     */
    long missed();
  }

  /** Takes one cycle's changes. What it throws is logged. */
  void changed(Changes changes);
}
