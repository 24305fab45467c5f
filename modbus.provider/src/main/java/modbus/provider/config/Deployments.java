package modbus.provider.config;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import modbus.api.config.Driver;
import modbus.api.config.Inventory;
import modbus.api.config.Key;
import modbus.api.config.Opened;
import modbus.common.log.ServiceLog;
import modbus.provider.framing.Framings;
import org.osgi.annotation.bundle.Requirement;
import org.osgi.framework.BundleContext;
import org.osgi.framework.ServiceReference;
import org.osgi.service.component.annotations.Activate;
import org.osgi.service.component.annotations.Component;
import org.osgi.service.component.annotations.Deactivate;
import org.osgi.service.component.annotations.Reference;
import org.osgi.service.component.annotations.ReferenceCardinality;
import org.osgi.service.component.annotations.ReferencePolicy;

/** Keeps one service running for each good configuration of each driver. */
@Component(immediate = true)
@Requirement(
    namespace = "osgi.implementation",
    name = "osgi.cm",
    version = "1.6",
    effective = "active")
public final class Deployments implements Inventory {
  private record Name(Class<?> type, String text) {
    Name(Deployment deployment) {
      this(deployment.factory.driver.type(), deployment.name.toLowerCase(Locale.ROOT));
    }
  }

  private final Map<String, Factory> factories = new ConcurrentHashMap<>();
  private final Map<String, Deployment> byPid = new ConcurrentHashMap<>();

  /** Those that want each name. The first has it. */
  private final Map<Name, List<Deployment>> claims = new HashMap<>();

  private final ServiceLog log;

  @Activate
  public Deployments(@Reference Framings framings, BundleContext context) {
    log = new ServiceLog(context, Deployments.class);
    framings.observe(this::restartUsersOf);
  }

  @Deactivate
  void deactivate() {
    log.close();
  }

  @Reference(cardinality = ReferenceCardinality.MULTIPLE, policy = ReferencePolicy.DYNAMIC)
  void addDriver(Driver<?> driver, ServiceReference<?> reference) {
    Factory factory = new Factory(driver, reference.getBundle().getBundleContext(), this);
    if (factories.putIfAbsent(driver.pid(), factory) == null) {
      factory.register();
    } else {
      log.warn("a second driver for " + driver.pid() + " is ignored");
    }
  }

  void removeDriver(Driver<?> driver) {
    Factory factory = factories.get(driver.pid());
    if (factory != null && factory.driver.equals(driver)) {
      factories.remove(driver.pid());
      factory.close();
      synchronized (this) {
        byPid.values().stream()
            .filter(deployment -> deployment.factory.equals(factory))
            .toList()
            .forEach(deployment -> delete(deployment.pid));
      }
    }
  }

  synchronized void apply(Factory factory, String pid, Map<String, Object> values) {
    // Config Admin may still deliver to a driver that has just left.
    if (!factory.equals(factories.get(factory.pid()))) {
      return;
    }
    Deployment deployment = new Deployment(factory, pid, values, log);
    Deployment old = byPid.put(pid, deployment);
    List<Deployment> rivals =
        claims.computeIfAbsent(new Name(deployment), name -> new ArrayList<>());
    // An edit keeps its place, so that a rival cannot slip in.
    rivals.add(rivals.contains(old) ? rivals.indexOf(old) : rivals.size(), deployment);
    deployment.warnOfSpelling();
    if (old != null) {
      withdraw(old);
    }
    if (old == null || !new Name(old).equals(new Name(deployment))) {
      startFirstOf(rivals);
    }
  }

  synchronized void delete(String pid) {
    Deployment old = byPid.remove(pid);
    if (old != null) {
      withdraw(old);
    }
  }

  private void withdraw(Deployment deployment) {
    deployment.stop();
    List<Deployment> rivals = requireNonNull(claims.get(new Name(deployment)));
    rivals.remove(deployment);
    if (rivals.isEmpty()) {
      claims.remove(new Name(deployment));
    } else {
      startFirstOf(rivals);
    }
  }

  private void startFirstOf(List<Deployment> rivals) {
    Deployment first = rivals.get(0);
    if (!first.running() && factories.containsValue(first.factory)) {
      first.start();
    }
    rivals.stream().skip(1).forEach(rival -> rival.refuse("the name is taken by " + first.pid));
  }

  private synchronized void restartUsersOf(String framingOrChecksum) {
    for (List<Deployment> rivals : List.copyOf(claims.values())) {
      if (rivals.get(0).mentions(framingOrChecksum)) {
        rivals.get(0).stop();
      }
      startFirstOf(rivals);
    }
  }

  @Override
  public List<Entry> entries() {
    return byPid.values().stream()
        .map(Deployment::entry)
        .sorted(Comparator.comparing(Entry::name).thenComparing(Entry::pid))
        .toList();
  }

  @Override
  public List<Key<?>> keys(String factoryPid) {
    return factory(factoryPid).keys();
  }

  @Override
  public <T> Opened<T> open(Class<T> type, String factoryPid, Map<String, ?> values) {
    return factory(factoryPid).open(type, values);
  }

  private Factory factory(String pid) {
    Factory factory = factories.get(pid);
    if (factory == null) {
      throw new IllegalStateException("the bundle that provides " + pid + " is not running");
    }
    return factory;
  }
}
