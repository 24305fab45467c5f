package modbus.app.runtime;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.File;
import java.io.IOException;
import java.io.StringReader;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Properties;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.felix.fileinstall.ArtifactInstaller;
import org.jspecify.annotations.Nullable;
import org.osgi.framework.BundleContext;
import org.osgi.framework.Constants;
import org.osgi.framework.FrameworkUtil;
import org.osgi.framework.InvalidSyntaxException;
import org.osgi.service.cm.Configuration;
import org.osgi.service.cm.ConfigurationAdmin;
import org.osgi.service.cm.ManagedServiceFactory;
import org.osgi.service.component.annotations.Activate;
import org.osgi.service.component.annotations.Component;
import org.osgi.service.component.annotations.Reference;
import org.osgi.service.log.Logger;
import org.osgi.service.log.LoggerFactory;

/**
 * Applies the {@code .cfg} files that FileInstall finds. Its own installer searches all
 * configurations for each file, which takes minutes with thousands.
 */
@Component(property = "service.ranking:Integer=1")
public final class CfgInstaller implements ArtifactInstaller {
  private static final int MAX_BYTES = 1 << 20;
  private static final Pattern VARIABLE = Pattern.compile("\\$\\{(env:)?([^}]+)}");

  private final BundleContext context;
  private final ConfigurationAdmin admin;
  private final Logger log;
  private final Set<String> drivenPids = new HashSet<>();

  @Activate
  public CfgInstaller(
      BundleContext context,
      @Reference ConfigurationAdmin admin,
      @Reference(service = LoggerFactory.class) Logger log) {
    this.context = context;
    this.admin = admin;
    this.log = log;
  }

  @Override
  public boolean canHandle(File file) {
    return file.getName().endsWith(".cfg");
  }

  @Override
  public void install(File file) {
    update(file);
  }

  @Override
  public void update(File file) {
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
            "{} makes no service: name it like modbus.tcp.client-NAME.cfg, with a PID from"
                + " 'modbus:commands keys'",
            file.getName());
      }
      configuration.updateIfDifferent(FrameworkUtil.asDictionary(values));
    } catch (IOException | IllegalArgumentException | InvalidSyntaxException e) {
      log.warn("{} is ignored: {}", file.getName(), e.toString());
    }
  }

  @Override
  public void uninstall(File file) throws IOException {
    configuration(file).delete();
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
    String[] parts = file.getName().replaceFirst("\\.cfg$", "").split("[-~]", 2);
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
