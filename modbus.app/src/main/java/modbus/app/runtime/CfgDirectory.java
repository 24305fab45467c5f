package modbus.app.runtime;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import java.io.File;
import java.io.IOException;
import java.io.StringReader;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Objects;
import java.util.Properties;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import modbus.common.log.Log;
import org.jspecify.annotations.Nullable;
import org.osgi.framework.BundleContext;
import org.osgi.framework.Constants;
import org.osgi.framework.FrameworkUtil;
import org.osgi.framework.InvalidSyntaxException;
import org.osgi.service.cm.Configuration;
import org.osgi.service.cm.ConfigurationAdmin;
import org.osgi.service.cm.ManagedServiceFactory;

/**
 * Keeps Config Admin in step with a directory's {@code .cfg} files. FileInstall would search all
 * configurations for each file, and keep more of each than its service needs.
 */
final class CfgDirectory implements AutoCloseable {
  private static final int MAX_BYTES = 1 << 20;
  private static final Pattern BEFORE_NAME = Pattern.compile("[-~]");
  private static final Pattern VARIABLE = Pattern.compile("\\$\\{(env:)?([^}]+)}");

  private final BundleContext context;
  private final ConfigurationAdmin admin;
  private final Log log;
  private final Path directory;
  private final Set<String> drivenPids = new HashSet<>();

  /** What each file looked like when it was applied, by its name. */
  private final Map<String, Long> applied = new HashMap<>();

  private final DirectoryWatcher watcher;

  CfgDirectory(Path directory, BundleContext context, ConfigurationAdmin admin, Log log) {
    this.directory = directory;
    this.context = context;
    this.admin = admin;
    this.log = log;
    watcher = new DirectoryWatcher(directory, this::scan);
    scan();
  }

  private synchronized void scan() {
    String[] names = directory.toFile().list((parent, name) -> name.endsWith(".cfg"));
    if (names == null) {
      return;
    }
    // Devices come last, so that they find their clients, and none polls while thousands start.
    Arrays.sort(
        names,
        Comparator.comparing((String name) -> name.startsWith("modbus.poll"))
            .thenComparing(name -> name));
    Set<String> gone = new HashSet<>(applied.keySet());
    Arrays.stream(names).forEach(gone::remove);
    gone.forEach(this::delete);
    for (String name : names) {
      Long stamp = stamp(directory.resolve(name));
      if (stamp == null) {
        delete(name);
      } else if (!stamp.equals(applied.put(name, stamp))) {
        update(directory.resolve(name).toFile());
      }
    }
  }

  private static @Nullable Long stamp(Path file) {
    try {
      BasicFileAttributes attributes = Files.readAttributes(file, BasicFileAttributes.class);
      return attributes.isRegularFile()
          ? 31 * (31 * attributes.lastModifiedTime().to(NANOSECONDS) + attributes.size())
              + Objects.hashCode(attributes.fileKey())
          : null;
    } catch (IOException goneMeanwhile) {
      return null;
    }
  }

  private void update(File file) {
    try {
      Properties properties = new Properties();
      properties.load(new StringReader(read(file)));
      Map<String, Object> values =
          new HashMap<>(Map.of("felix.fileinstall.filename", file.toURI().toString()));
      properties
          .stringPropertyNames()
          .forEach(key -> values.put(key, expand(properties.getProperty(key))));
      Configuration configuration = configuration(file);
      if (file.getName().startsWith("modbus.") && !driven(configuration.getFactoryPid())) {
        log.warn(
            file.getName()
                + " makes no service: name it like modbus.tcp.client-NAME.cfg, with a PID from"
                + " 'modbus:commands keys'");
      }
      configuration.updateIfDifferent(FrameworkUtil.asDictionary(values));
    } catch (IOException
        | IllegalArgumentException
        | IllegalStateException
        | InvalidSyntaxException e) {
      log.warn(file.getName() + " is ignored: " + e);
    }
  }

  private void delete(String name) {
    try {
      if (applied.remove(name) != null) {
        configuration(new File(name)).delete();
      }
    } catch (IOException | IllegalStateException e) {
      log.warn(name + " is gone, but its configuration could not be deleted: " + e);
    }
  }

  @Override
  public void close() {
    watcher.close();
  }

  private boolean driven(@Nullable String pid) throws InvalidSyntaxException {
    if (pid != null && !drivenPids.contains(pid)) {
      context
          .getServiceReferences(ManagedServiceFactory.class, null)
          .forEach(
              factory ->
                  drivenPids.add(String.valueOf(factory.getProperty(Constants.SERVICE_PID))));
    }
    return drivenPids.contains(pid);
  }

  private Configuration configuration(File file) throws IOException {
    String[] parts =
        BEFORE_NAME.split(
            file.getName().substring(0, file.getName().length() - ".cfg".length()), 2);
    return parts.length == 2
        ? admin.getFactoryConfiguration(parts[0], parts[1], "?")
        : admin.getConfiguration(parts[0], "?");
  }

  private static String read(File file) throws IOException {
    if (file.length() > MAX_BYTES) {
      throw new IOException("it is larger than 1 MB");
    }
    byte[] bytes = Files.readAllBytes(file.toPath());
    String text =
        new String(
            bytes, bytes.length > 0 && (bytes[0] & 0xFE) == 0xFE ? StandardCharsets.UTF_16 : UTF_8);
    return text.contains("\uFFFD") ? new String(bytes, ISO_8859_1) : text.replace("\uFEFF", "");
  }

  /** As FileInstall would, except that an unset variable is an error rather than nothing. */
  private String expand(String value) {
    return VARIABLE
        .matcher(value)
        .replaceAll(
            variable -> {
              String found =
                  variable.group(1) == null
                      ? context.getProperty(variable.group(2))
                      : System.getenv(variable.group(2));
              if (found == null) {
                throw new IllegalArgumentException(variable.group() + " is not set");
              }
              return Matcher.quoteReplacement(found);
            })
        .replace("$\\{", "${");
  }
}
