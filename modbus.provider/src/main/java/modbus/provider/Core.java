package modbus.provider;

import java.util.List;
import java.util.Map;
import java.util.concurrent.Executor;
import java.util.stream.Stream;
import modbus.api.config.Key;
import modbus.api.config.Settings;
import modbus.api.server.UnitHandler;
import modbus.api.transport.ClientSession;
import modbus.api.transport.Clock;
import modbus.api.transport.Link;
import modbus.api.transport.Protocol;
import modbus.api.transport.ServerSession;
import modbus.provider.client.Client;
import modbus.provider.client.ClientOptions;
import modbus.provider.client.Quarantines;
import modbus.provider.framing.Framings;
import modbus.provider.server.Handlers;
import modbus.provider.server.Server;
import modbus.provider.server.ServerOptions;
import modbus.provider.support.Log;
import modbus.provider.support.Workers;
import org.osgi.service.component.annotations.Activate;
import org.osgi.service.component.annotations.Component;
import org.osgi.service.component.annotations.Deactivate;
import org.osgi.service.component.annotations.Reference;
import org.osgi.service.component.annotations.ReferenceCardinality;
import org.osgi.service.component.annotations.ReferencePolicy;
import org.osgi.service.log.Logger;
import org.osgi.service.log.LoggerFactory;

/**
 * Makes clients and servers for the transports, and gives servers the handlers as they come and go.
 */
@Component(immediate = true)
public final class Core implements Protocol {
  private final Framings framings;
  private final Log log;
  private final Workers workers;
  private final Handlers handlers;
  private final Quarantines quarantines = new Quarantines();

  @Activate
  public Core(
      @Reference Framings framings, @Reference(service = LoggerFactory.class) Logger logger) {
    this(framings, Log.to(logger));
  }

  Core(Framings framings, Log log) {
    this.framings = framings;
    this.log = log;
    workers = new Workers(log);
    handlers = new Handlers(workers, log);
  }

  @Deactivate
  void deactivate() {
    workers.close();
  }

  @Reference(
      cardinality = ReferenceCardinality.MULTIPLE,
      policy = ReferencePolicy.DYNAMIC,
      updated = "addHandler")
  void addHandler(UnitHandler handler, Map<String, Object> properties) {
    handlers.put(handler, properties);
  }

  void removeHandler(Map<String, Object> properties) {
    handlers.remove(properties);
  }

  @Override
  public List<Key<?>> clientKeys(Link.Medium medium) {
    return Stream.concat(framings.keys(medium).stream(), ClientOptions.keys(medium).stream())
        .toList();
  }

  @Override
  public List<Key<?>> serverKeys(Link.Medium medium) {
    return Stream.concat(framings.keys(medium).stream(), ServerOptions.keys(medium).stream())
        .toList();
  }

  @Override
  public ClientSession client(Settings settings, Link link, Clock clock) {
    return new Client(
        settings, framings.format(settings, link), link, clock, workers, quarantines, log);
  }

  @Override
  public ServerSession server(Settings settings, Link link, Clock clock) {
    return Server.open(
        settings, framings.format(settings, link), link, clock, handlers, workers, log);
  }

  @Override
  public Executor executor() {
    return workers.lane(1);
  }
}
