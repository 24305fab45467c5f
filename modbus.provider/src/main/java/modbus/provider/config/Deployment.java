package modbus.provider.config;

import static java.util.Objects.requireNonNull;

import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import modbus.api.Endpoint;
import modbus.api.config.Inventory;
import modbus.api.config.Key;
import modbus.api.config.Opened;
import modbus.api.config.Settings;
import modbus.common.log.Log;
import org.jspecify.annotations.Nullable;
import org.osgi.framework.Constants;
import org.osgi.framework.FrameworkUtil;
import org.osgi.framework.ServiceRegistration;

/** One configuration, and the service or the problem that it became. */
final class Deployment {
  static final Key<String> NAME =
      Key.text("name", "")
          .about("Name", "The service's modbus.name; by default, the end of the file's name.");

  /** Keys that frameworks and their tools add. */
  private static final Pattern FOREIGN = Pattern.compile("service\\.|felix\\.|org\\.|[.:_]");

  /** Keys that keep someone out. Ignoring a near miss of one would let them in. */
  private static final Set<String> GUARDS =
      Set.of("read.only", "allow", "write.roles", "listen.only");

  private record State(
      String name,
      String factoryPid,
      String pid,
      Optional<Object> service,
      Optional<String> problem)
      implements Inventory.Entry {}

  final Factory factory;
  final String pid;
  final String name;
  private final Map<String, Object> values;
  private final Log log;
  private @Nullable Opened<?> opened;
  private @Nullable ServiceRegistration<?> registration;
  private volatile State state;

  Deployment(Factory factory, String pid, Map<String, Object> values, Log log) {
    this.factory = factory;
    this.pid = pid;
    this.values = values;
    this.log = log;
    String given = new Settings("", List.of(), values).get(NAME);
    name = given.isEmpty() ? defaultName() : given;
    state = new State(name, factory.pid(), pid, Optional.empty(), Optional.of("starting"));
  }

  private String defaultName() {
    if (pid.contains("~")) {
      return pid.substring(pid.indexOf('~') + 1);
    }
    Matcher file =
        Pattern.compile(Pattern.quote(factory.pid()) + "[-~](.+)\\.\\w+$")
            .matcher(String.valueOf(values.get("felix.fileinstall.filename")));
    return file.find() ? file.group(1) : pid;
  }

  Inventory.Entry entry() {
    return state;
  }

  boolean running() {
    return opened != null;
  }

  boolean mentions(String word) {
    return values.values().stream()
        .anyMatch(value -> word.equalsIgnoreCase(value.toString().strip()));
  }

  void warnOfSpelling() {
    List<Key<?>> keys = factory.keys();
    for (String key : unknownKeys(keys)) {
      log.warn(
          title()
              + ": key '"
              + key
              + (guardMeant(key, keys).isPresent()
                  ? "' is unknown, and is taken for a guard"
                  : "' is ignored")
              + Spelling.hint(key, keys).orElse(", since this PID has no such key"));
    }
    keys.stream()
        .filter(
            key ->
                GUARDS.contains(key.name())
                    && key.type() != Boolean.class
                    && values.get(key.name()) instanceof String text
                    && text.isBlank())
        .forEach(
            key ->
                log.warn(
                    title()
                        + ": key '"
                        + key.name()
                        + "' is blank, and so keeps no one out; is a variable unset?"));
    keys.stream()
        .filter(key -> key.type() == Boolean.class && "".equals(values.get(key.name())))
        .forEach(
            key ->
                log.warn(
                    title()
                        + ": key '"
                        + key.name()
                        + "' is ignored, since it has no value; write true or false"));
  }

  private List<String> unknownKeys(List<Key<?>> keys) {
    return values.keySet().stream()
        .filter(key -> !Spelling.known(key, keys) && !FOREIGN.matcher(key).lookingAt())
        .sorted()
        .toList();
  }

  /**
   * Returns the guard that an unknown key nearly spells and has a value for, unless it is given
   * too.
   */
  private Optional<String> guardMeant(String unknown, List<Key<?>> keys) {
    Optional<String> nearest = Spelling.nearest(unknown, keys).filter(GUARDS::contains);
    if (nearest.isEmpty() || values.keySet().stream().anyMatch(nearest.get()::equalsIgnoreCase)) {
      return Optional.empty();
    }
    try {
      var unusedValid =
          new Settings(
              name,
              keys.stream().filter(key -> key.name().equals(nearest.get())).toList(),
              Map.of(nearest.get(), requireNonNull(values.get(unknown))));
      return nearest;
    } catch (IllegalArgumentException meantForSomethingElse) {
      // With the same letters there is no doubt, and its bad value must stop the service.
      return nearest.filter(guard -> Spelling.letters(guard).equals(Spelling.letters(unknown)));
    }
  }

  void start() {
    try {
      List<Key<?>> keys = factory.keys();
      Map<String, Object> guarded = new HashMap<>(values);
      unknownKeys(keys)
          .forEach(
              key ->
                  guardMeant(key, keys)
                      .ifPresent(guard -> guarded.put(guard, requireNonNull(values.get(key)))));
      Opened<?> made = factory.driver.open(new Settings(name, keys, guarded));
      opened = made;
      state = new State(name, factory.pid(), pid, Optional.of(made.get()), Optional.empty());
      Map<String, Object> properties = new HashMap<>(made.properties());
      properties.put(Endpoint.NAME, name);
      properties.put(Constants.SERVICE_PID, pid);
      String[] types =
          Stream.concat(
                  Stream.of(factory.driver.type()),
                  Arrays.stream(factory.driver.type().getInterfaces()))
              .map(Class::getName)
              .toArray(String[]::new);
      registration =
          factory.context.registerService(
              types, made.get(), FrameworkUtil.asDictionary(properties));
    } catch (RuntimeException | LinkageError e) {
      stop();
      refuse(e instanceof IllegalArgumentException ? String.valueOf(e.getMessage()) : e.toString());
    }
  }

  void refuse(String problem) {
    if (!state.problem().equals(Optional.of(problem))) {
      log.warn(title() + ": " + problem);
    }
    state = new State(name, factory.pid(), pid, Optional.empty(), Optional.of(problem));
  }

  void stop() {
    try {
      if (registration != null) {
        registration.unregister();
      }
    } catch (IllegalStateException gone) {
      // The driver's bundle has stopped, which withdrew the service.
    }
    registration = null;
    if (opened != null) {
      opened.close();
    }
    opened = null;
  }

  private String title() {
    return factory.pid() + " " + name;
  }
}
