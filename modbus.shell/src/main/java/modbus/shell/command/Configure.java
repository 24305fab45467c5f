package modbus.shell.command;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.Comparator;
import java.util.Map;
import java.util.Optional;
import java.util.function.BooleanSupplier;
import modbus.api.ModbusClient;
import modbus.api.config.Inventory;
import modbus.shell.text.Failure;
import modbus.shell.text.Row;
import modbus.shell.text.Text;
import org.osgi.framework.FrameworkUtil;
import org.osgi.service.cm.Configuration;
import org.osgi.service.cm.ConfigurationAdmin;

/** Adds and removes clients' configurations. */
public final class Configure {
  public static final String ADD_HELP =
      """
      add NAME URL
      Makes a client's configuration. Under 'modbus shell DIR' it is also saved in DIR.
      Example: modbus:add boiler tcp://127.0.0.1:5020 --timeout 500
      Flags: --json
      """
          + Invocation.URL_FLAGS;
  public static final String REMOVE_HELP =
      """
      remove NAME
      Deletes a client's configuration. Its file, if it has one, is renamed to end in .removed.
      Example: modbus:remove boiler
      Flags: --json
      """;

  /**
   * The framework property with which a runtime that has no lasting Config Admin store names a
   * watched directory.
   */
  private static final String DIRECTORY = "modbus.config.dir";

  private static final String FILE = "felix.fileinstall.filename";

  private Configure() {}

  public static void add(Invocation run) throws IOException {
    String name = run.arguments.word("NAME");
    Url url = Url.parse(run.arguments.word("URL"));
    Map<String, Object> values = run.configuration(url, "client");
    run.arguments.finish();
    if (!name.matches("\\w[\\w.-]{0,99}") || values.containsKey("name")) {
      throw Failure.usage(
          "bad NAME '"
              + name
              + "': allowed up to 100 letters, digits, '_', '.' and '-', and no --name");
    }
    Optional<Path> file =
        Optional.ofNullable(run.context.getProperty(DIRECTORY))
            .map(directory -> Path.of(directory, url.pid("client") + "-" + name + ".cfg"));
    if (client(run, name).isPresent() || file.filter(Files::exists).isPresent()) {
      throw Failure.usage("there is a client or file for " + name + " already; remove it first");
    }
    values.replaceAll(
        (key, value) ->
            key.matches("tls\\.(key|cert|trust)")
                ? Path.of(value.toString()).toAbsolutePath().toString()
                : value);
    // A bad value must fail here, before anything is stored.
    run.inventory.open(ModbusClient.class, url.pid("client"), values).close();

    ConfigurationAdmin admin = run.service(ConfigurationAdmin.class, "Config Admin");
    if (file.isPresent()) {
      save(file.get(), values);
      // With this, the directory's watcher finds the configuration that its file describes.
      values.put(FILE, file.get().toFile().toURI().toString());
    }
    admin
        .getFactoryConfiguration(url.pid("client"), name, "?")
        .update(FrameworkUtil.asDictionary(values));
    await(run, () -> client(run, name).flatMap(Inventory.Entry::service).isPresent());
    run.output.result(
        Row.of("name", name).with("url", url.text()).withAny("file", file),
        "added " + name + file.map(path -> ", kept in " + Text.plain(path)).orElse(""));
  }

  public static void remove(Invocation run) throws IOException {
    String name = run.arguments.word("NAME");
    run.arguments.finish();
    if (client(run, name).isEmpty()) {
      var unused = run.configured(ModbusClient.class, "client", name);
    }
    String pid = client(run, name).orElseThrow().pid();
    Configuration configuration =
        run.service(ConfigurationAdmin.class, "Config Admin").getConfiguration(pid, "?");
    if (configuration.getProperties() != null
        && configuration.getProperties().get(FILE) instanceof String origin
        && Files.exists(Path.of(URI.create(origin)))) {
      Path file = Path.of(URI.create(origin));
      Files.move(
          file,
          file.resolveSibling(file.getFileName() + ".removed"),
          StandardCopyOption.REPLACE_EXISTING);
    }
    try {
      configuration.delete();
    } catch (IllegalStateException alreadyDeleted) {
      // The directory's watcher was quicker.
    }
    await(run, () -> run.inventory.entries().stream().noneMatch(entry -> entry.pid().equals(pid)));
    run.output.result(Row.of("name", name), "removed " + Text.safe(name));
  }

  private static Optional<Inventory.Entry> client(Invocation run, String name) {
    return run.inventory.entries().stream()
        .filter(
            entry -> entry.name().equalsIgnoreCase(name) && entry.factoryPid().endsWith(".client"))
        .min(Comparator.comparing(entry -> entry.service().isEmpty()));
  }

  private static void save(Path file, Map<String, Object> values) throws IOException {
    StringBuilder text = new StringBuilder();
    values.forEach(
        (key, value) -> {
          text.append(key).append(" = ");
          // The watcher reads ISO 8859-1, and would expand ${...}.
          value
              .toString()
              .replace("\\", "\\\\")
              .replace("${", "$\\\\{")
              .chars()
              .forEach(
                  c ->
                      text.append(
                          c <= ' ' || c > '~'
                              ? String.format("\\u%04x", c)
                              : Character.toString(c)));
          text.append('\n');
        });
    // A temporary file is private to its owner, which suits passwords, and appears whole.
    Files.move(
        Files.writeString(Files.createTempFile(file.getParent(), "new", ".tmp"), text), file);
  }

  /** Config Admin applies changes on its own thread, and the next command must see them. */
  private static void await(Invocation run, BooleanSupplier applied) {
    for (int i = 0;
        i < 1000 && !applied.getAsBoolean() && run.pause(MILLISECONDS.toNanos(10));
        i++) {}
    if (!applied.getAsBoolean()) {
      throw Failure.failed("the change is stored, but has not taken effect yet; see modbus:list");
    }
  }
}
