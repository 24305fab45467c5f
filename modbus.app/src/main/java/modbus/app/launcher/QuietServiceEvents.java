package modbus.app.launcher;

import java.util.Collection;
import java.util.Map;
import org.osgi.framework.BundleContext;
import org.osgi.framework.ServiceEvent;
import org.osgi.framework.ServiceReference;
import org.osgi.framework.hooks.service.EventListenerHook;
import org.osgi.framework.hooks.service.ListenerHook;

/**
 * Keeps two of Felix's bundles from logging what no one reads, which with thousands of devices is a
 * third of the start-up. The Log Service takes a stack trace for each service that comes or goes,
 * and Config Admin formats all its debug lines once it knows of a Log Service.
 */
final class QuietServiceEvents implements EventListenerHook {
  @Override
  public void event(
      ServiceEvent event, Map<BundleContext, Collection<ListenerHook.ListenerInfo>> listeners) {
    ServiceReference<?> service = event.getServiceReference();
    if (service.getProperty("modbus.name") != null) {
      hide(listeners, "org.apache.felix.log");
    } else if (service.getBundle() != null
        && service.getBundle().getLocation().equals("org.apache.felix.log")) {
      hide(listeners, "org.apache.felix.configadmin");
    }
  }

  private static void hide(Map<BundleContext, ?> listeners, String location) {
    listeners.keySet().removeIf(context -> isOf(context, location));
  }

  private static boolean isOf(BundleContext context, String location) {
    try {
      return context.getBundle().getLocation().equals(location);
    } catch (IllegalStateException stopped) {
      return false;
    }
  }
}
