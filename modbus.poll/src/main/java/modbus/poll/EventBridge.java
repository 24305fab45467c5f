package modbus.poll;

import java.util.HashMap;
import java.util.Map;
import modbus.api.poll.PointListener;
import modbus.api.poll.Sample;
import org.osgi.service.component.annotations.Activate;
import org.osgi.service.component.annotations.Component;
import org.osgi.service.component.annotations.Reference;
import org.osgi.service.event.Event;
import org.osgi.service.event.EventAdmin;

/**
 * Sends changes to Event Admin, where there is one. Sending rather than posting keeps its queue
 * from growing.
 */
@Component
public final class EventBridge implements PointListener {
  private final EventAdmin events;

  @Activate
  public EventBridge(@Reference EventAdmin events) {
    this.events = events;
  }

  @Override
  public void changed(String device, Sample sample) {
    Map<String, Object> properties =
        new HashMap<>(
            Map.of(
                "device",
                device,
                "point",
                sample.point().name(),
                "time",
                sample.time(),
                "units",
                sample.point().units(),
                "quality",
                sample.good() ? "good" : "bad"));
    sample.value().ifPresent(value -> properties.put("value", value));
    sample.reason().ifPresent(reason -> properties.put("reason", reason));
    events.sendEvent(new Event(TOPIC, properties));
  }
}
