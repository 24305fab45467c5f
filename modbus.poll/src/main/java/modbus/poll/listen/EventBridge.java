package modbus.poll.listen;

import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import modbus.api.poll.PointListener;
import modbus.api.poll.Sample;
import org.jspecify.annotations.Nullable;
import org.osgi.framework.BundleContext;
import org.osgi.framework.Constants;
import org.osgi.framework.InvalidSyntaxException;
import org.osgi.framework.ServiceReference;
import org.osgi.service.event.Event;
import org.osgi.service.event.EventAdmin;
import org.osgi.service.event.EventConstants;
import org.osgi.util.tracker.ServiceTracker;

/**
 * Sends changes to Event Admin while some handler wants them. Sending rather than posting keeps its
 * queue from growing. Event Admin's package is optional, so only {@link Sender} names its types.
 */
public final class EventBridge implements AutoCloseable {
  private static final String FILTER =
      "(|(objectClass=org.osgi.service.event.EventAdmin)(&(objectClass=org.osgi.service.event.EventHandler)"
          + "(|(event.topics=\\*)(event.topics=modbus/\\*)(event.topics=modbus/poll/\\*)(event.topics="
          + PointListener.TOPIC
          + "))))";

  private final BundleContext context;
  private final Listeners listeners;
  private final ServiceTracker<Object, ServiceReference<Object>> tracker;
  private final Set<ServiceReference<Object>> admins = new LinkedHashSet<>();
  private int handlers;
  private @Nullable ServiceReference<Object> used;

  public EventBridge(BundleContext context, Listeners listeners) throws InvalidSyntaxException {
    this.context = context;
    this.listeners = listeners;
    tracker =
        new ServiceTracker<>(context, context.createFilter(FILTER), null) {
          @Override
          public ServiceReference<Object> addingService(ServiceReference<Object> reference) {
            changed(reference, true);
            return reference;
          }

          @Override
          public void removedService(
              ServiceReference<Object> reference, ServiceReference<Object> same) {
            changed(reference, false);
          }
        };
    tracker.open();
  }

  private synchronized void changed(ServiceReference<Object> reference, boolean added) {
    if (!List.of((String[]) reference.getProperty(Constants.OBJECTCLASS))
        .contains("org.osgi.service.event.EventAdmin")) {
      handlers += added ? 1 : -1;
    } else if (added) {
      admins.add(reference);
    } else {
      admins.remove(reference);
    }
    if (used != null && (handlers == 0 || !admins.contains(used))) {
      listeners.remove(this);
      context.ungetService(used);
      used = null;
    }
    if (used == null && handlers > 0 && !admins.isEmpty()) {
      used = admins.iterator().next();
      Object admin = context.getService(used);
      if (admin != null) {
        listeners.putPointListener(this, Sender.to(admin), Map.of());
      }
    }
  }

  @Override
  public void close() {
    tracker.close();
  }

  private record Sender(EventAdmin events) implements PointListener {
    static PointListener to(Object admin) {
      return new Sender((EventAdmin) admin);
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
                  EventConstants.TIMESTAMP,
                  sample.time().toEpochMilli(),
                  "units",
                  sample.point().units(),
                  "quality",
                  sample.good() ? "good" : "bad"));
      sample.value().ifPresent(value -> properties.put("value", value));
      sample.reason().ifPresent(reason -> properties.put("reason", reason));
      events.sendEvent(new Event(TOPIC, properties));
    }
  }
}
