package modbus.poll;

import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import modbus.api.ModbusClient;
import org.jspecify.annotations.Nullable;
import org.osgi.framework.BundleContext;
import org.osgi.framework.ServiceReference;
import org.osgi.util.tracker.ServiceTracker;

/** Attaches each device to the client that it names, as clients come and go. */
final class ClientBindings implements AutoCloseable {
  private static final class Binding {
    final Set<Device> devices = new LinkedHashSet<>(2);
    @Nullable ModbusClient client;
  }

  private final Map<String, Binding> byName = new HashMap<>();
  private final ServiceTracker<ModbusClient, ModbusClient> tracker;

  /** A component's reference would take time for each client that is already bound. */
  ClientBindings(BundleContext context) {
    tracker =
        new ServiceTracker<>(context, ModbusClient.class, null) {
          @Override
          public @Nullable ModbusClient addingService(ServiceReference<ModbusClient> reference) {
            ModbusClient client = super.addingService(reference);
            if (client != null) {
              added(client);
            }
            return client;
          }

          @Override
          public void removedService(
              ServiceReference<ModbusClient> reference, ModbusClient client) {
            removed(client);
            super.removedService(reference, client);
          }
        };
    tracker.open();
  }

  synchronized void bind(String client, Device device) {
    Binding binding = binding(client);
    binding.devices.add(device);
    if (binding.client == null) {
      device.detach(missing(client));
    } else {
      device.attach(binding.client);
    }
  }

  synchronized void unbind(String client, Device device) {
    binding(client).devices.remove(device);
    forgetIfUnused(client);
  }

  private synchronized void added(ModbusClient client) {
    Binding binding = binding(client.name());
    binding.client = client;
    binding.devices.forEach(device -> device.attach(client));
  }

  private synchronized void removed(ModbusClient client) {
    Binding binding = binding(client.name());
    if (client.equals(binding.client)) {
      binding.client = null;
      binding.devices.forEach(device -> device.detach(missing(client.name())));
    }
    forgetIfUnused(client.name());
  }

  private Binding binding(String client) {
    return byName.computeIfAbsent(client.toLowerCase(Locale.ROOT), name -> new Binding());
  }

  private void forgetIfUnused(String client) {
    byName.computeIfPresent(
        client.toLowerCase(Locale.ROOT),
        (name, binding) -> binding.client == null && binding.devices.isEmpty() ? null : binding);
  }

  private static String missing(String client) {
    return "no client named " + client + " is running; see modbus:list";
  }

  @Override
  public void close() {
    tracker.close();
  }
}
