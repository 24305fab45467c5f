package modbus.poll;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.ThreadFactory;
import java.util.function.Consumer;
import java.util.stream.Stream;
import modbus.api.ModbusClient;
import modbus.api.Unit;
import modbus.api.config.Driver;
import modbus.api.config.Key;
import modbus.api.config.Opened;
import modbus.api.config.Settings;
import modbus.api.poll.PointListener;
import modbus.api.poll.PolledDevice;
import org.osgi.annotation.bundle.Capability;
import org.osgi.annotation.bundle.Requirement;
import org.osgi.service.component.annotations.Activate;
import org.osgi.service.component.annotations.Component;
import org.osgi.service.component.annotations.Deactivate;
import org.osgi.service.component.annotations.Reference;
import org.osgi.service.component.annotations.ReferenceCardinality;
import org.osgi.service.component.annotations.ReferencePolicy;
import org.osgi.service.log.Logger;
import org.osgi.service.log.LoggerFactory;

/**
 * Makes a polled device of each {@code modbus.poll} configuration. One thread starts all cycles,
 * and another watches the maps.
 */
@Component
@Capability(
    namespace = "osgi.service",
    attribute = "objectClass:List<String>=\"modbus.api.poll.PolledDevice\"",
    effective = "active")
@Requirement(
    namespace = "osgi.service",
    filter = "(objectClass=modbus.api.ModbusClient)",
    effective = "active")
public final class Polling implements Driver<PolledDevice> {
  private final Map<String, ModbusClient> clients = new ConcurrentHashMap<>();
  private final ScheduledThreadPoolExecutor scheduler =
      new ScheduledThreadPoolExecutor(1, threads("modbus-poll"));
  private final ScheduledThreadPoolExecutor watcher =
      new ScheduledThreadPoolExecutor(1, threads("modbus-poll-maps"));
  private final WatchedMaps maps;
  private final Listeners listeners;

  @Activate
  public Polling(@Reference(service = LoggerFactory.class) Logger logger) {
    Consumer<String> warn =
        message ->
            logger.warn("{}", message.replaceAll("[\\p{Cc}&&[^\\n]]", "?").replace("\n", "\n  "));
    maps = new WatchedMaps(warn);
    listeners = new Listeners(warn);
    scheduler.setRemoveOnCancelPolicy(true);
    var unused = watcher.scheduleWithFixedDelay(maps::lookForEdits, 500, 500, MILLISECONDS);
  }

  static ThreadFactory threads(String name) {
    return task -> {
      Thread thread = new Thread(null, task, name, 0, false);
      thread.setDaemon(true);
      return thread;
    };
  }

  @Deactivate
  void deactivate() {
    scheduler.shutdownNow();
    watcher.shutdownNow();
  }

  @Reference(cardinality = ReferenceCardinality.MULTIPLE, policy = ReferencePolicy.DYNAMIC)
  void addClient(ModbusClient client) {
    clients.put(client.name().toLowerCase(Locale.ROOT), client);
  }

  void removeClient(ModbusClient client) {
    clients.remove(client.name().toLowerCase(Locale.ROOT), client);
  }

  @Reference(
      cardinality = ReferenceCardinality.MULTIPLE,
      policy = ReferencePolicy.DYNAMIC,
      updated = "addListener")
  void addListener(PointListener listener, Map<String, Object> properties) {
    listeners.put(listener, properties);
  }

  void removeListener(Map<String, Object> properties) {
    listeners.remove(properties);
  }

  @Override
  public String pid() {
    return "modbus.poll";
  }

  @Override
  public Class<PolledDevice> type() {
    return PolledDevice.class;
  }

  @Override
  public List<Key<?>> keys() {
    return Stream.concat(Stream.of(PollOptions.CLIENT), PollOptions.KEYS.stream()).toList();
  }

  @Override
  public Opened<PolledDevice> open(Settings settings) {
    PollOptions options = new PollOptions(settings);
    String client = settings.get(PollOptions.CLIENT);
    Device device =
        new Device(
            settings.name(), options, () -> unit(client, options.unit()), scheduler, listeners);
    Runnable release = maps.use(options.map(), options.mapOptions(), device);
    return new Opened<>(
        device,
        Map.of(),
        () -> {
          release.run();
          device.stop();
        });
  }

  private Unit unit(String name, int id) {
    ModbusClient client = clients.get(name.toLowerCase(Locale.ROOT));
    if (client == null) {
      throw new IllegalStateException("no client named " + name + " is running; see modbus:list");
    }
    return client.unit(id);
  }
}
