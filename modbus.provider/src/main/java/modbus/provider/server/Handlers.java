package modbus.provider.server;

import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import modbus.api.Endpoint;
import modbus.api.server.UnitHandler;
import modbus.common.log.Log;
import modbus.provider.threads.Workers;
import org.osgi.framework.Constants;

/** The handlers that are registered, and the servers to tell when they change. */
public final class Handlers {
  private final Map<Object, Handler> byServiceId = new HashMap<>();
  private final Set<Server> servers = ConcurrentHashMap.newKeySet();
  private final Workers workers;
  private final Log log;

  public Handlers(Workers workers, Log log) {
    this.workers = workers;
    this.log = log;
  }

  /** Adds a handler, or takes in its changed properties. */
  public synchronized void put(UnitHandler service, Map<String, Object> properties) {
    byServiceId.remove(properties.get(Constants.SERVICE_ID));
    try {
      Handler handler = new Handler(service, properties, workers);
      if (byServiceId.values().stream().anyMatch(handler::rivals)) {
        log.warn(
            "another handler already serves one of units "
                + handler.units
                + "; "
                + title(service, properties)
                + " takes over when it leaves");
      }
      byServiceId.put(properties.get(Constants.SERVICE_ID), handler);
    } catch (RuntimeException e) {
      log.warn(title(service, properties) + " is not served: " + e.getMessage());
    }
    servers.forEach(this::route);
  }

  public synchronized void remove(Map<String, Object> properties) {
    byServiceId.remove(properties.get(Constants.SERVICE_ID));
    servers.forEach(this::route);
  }

  synchronized void attach(Server server) {
    servers.add(server);
    route(server);
  }

  void detach(Server server) {
    servers.remove(server);
  }

  private void route(Server server) {
    Map<Integer, Handler> byUnit = new HashMap<>();
    byServiceId.values().stream()
        .filter(handler -> handler.serves(server.name()))
        .sorted(Handler.BEST_FIRST)
        .forEach(handler -> handler.units.forEach(unit -> byUnit.putIfAbsent(unit, handler)));
    server.route(byUnit);
  }

  private static String title(UnitHandler service, Map<String, Object> properties) {
    return String.valueOf(properties.getOrDefault(Endpoint.NAME, service.getClass().getName()));
  }
}
