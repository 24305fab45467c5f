package modbus.app.runtime;

import static java.util.concurrent.TimeUnit.SECONDS;

import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.function.ToIntFunction;
import modbus.common.log.ServiceLog;
import org.apache.felix.service.command.CommandProcessor;
import org.jline.utils.Signals;
import org.osgi.framework.BundleContext;
import org.osgi.framework.Constants;
import org.osgi.framework.FrameworkUtil;
import org.osgi.framework.ServiceRegistration;
import org.osgi.service.cm.ConfigurationAdmin;
import org.osgi.service.cm.ManagedService;
import org.osgi.service.component.annotations.Activate;
import org.osgi.service.component.annotations.Component;
import org.osgi.service.component.annotations.Deactivate;
import org.osgi.service.component.annotations.Reference;
import org.osgi.service.log.LogEntry;
import org.osgi.service.log.LogLevel;

/**
 * Runs the mode that the command line asks for, until it ends or a signal stops it, and returns the
 * exit status.
 */
@Component(immediate = true, property = "modbus.app=modes")
public final class Modes implements ToIntFunction<String[]> {
  private final BundleContext context;

  private final LogPrinter log;
  private final CompletableFuture<Integer> status = new CompletableFuture<>();

  @Activate
  public Modes(BundleContext context, @Reference LogPrinter log) {

    this.context = context;

    this.log = log;
  }

  /** The framework is stopping, as after {@code stop 0}. */
  @Deactivate
  void deactivate() {
    status.complete(0);
  }

  @Override
  public int applyAsInt(String[] arguments) {
    Thread mode =
        new Thread(() -> status.complete(Statuses.of(() -> run(List.of(arguments)))), "launcher");
    mode.setDaemon(true);
    // A shutdown hook would race with jSerialComm's, which unloads its library.
    for (String signal : List.of("INT", "TERM", "HUP")) {
      Signals.register(
          signal,
          () -> {
            mode.interrupt();
            var unused = status.completeOnTimeout(0, 2, SECONDS);
          });
    }
    mode.start();
    return status.join();
  }

  private int run(List<String> arguments) throws Exception {
    String mode = arguments.isEmpty() ? "" : arguments.get(0);
    log.show(entry -> shows(mode, entry));
    if (mode.isEmpty()) {
      try (Demo demo = Demo.start(context, service(ConfigurationAdmin.class))) {
        return Console.run(service(CommandProcessor.class), log, Demo.HINTS);
      }
    }
    if (mode.equals("shell") || mode.equals("run")) {
      try (ServiceLog cfgLog = new ServiceLog(context, CfgDirectory.class);
          CfgDirectory directory =
              new CfgDirectory(
                  Path.of(context.getProperty("modbus.config.dir")),
                  context,
                  service(ConfigurationAdmin.class),
                  cfgLog)) {
        if (mode.equals("run")) {
          new CountDownLatch(1).await();
        }
        awaitConfigurations();
        return Console.run(
            service(CommandProcessor.class), log, "Try modbus:list or modbus:help. Ctrl-D leaves.");
      }
    }
    return OneShot.run(context, arguments);
  }

  /**
   * A one-shot command reports its own failures, but whom a server refuses appears only in the log.
   */
  private static boolean shows(String mode, LogEntry entry) {
    return switch (mode) {
      case "run" -> true;
      case "", "shell" -> LogLevel.WARN.implies(entry.getLogLevel());
      default ->
          entry.getLogLevel() == LogLevel.ERROR
              || entry.getMessage().contains(" is also open in ")
              || (mode.endsWith("serve") && entry.getMessage().contains(": refused "));
    };
  }

  /** These are no references, because a one-shot command runs without them. */
  private <T> T service(Class<T> type) {
    return context.getService(context.getServiceReference(type));
  }

  /**
   * Config Admin delivers in order on one thread, so it answers a new service after all that came
   * before.
   */
  private void awaitConfigurations() throws InterruptedException {
    CountDownLatch answered = new CountDownLatch(1);
    ServiceRegistration<ManagedService> probe =
        context.registerService(
            ManagedService.class,
            none -> answered.countDown(),
            FrameworkUtil.asDictionary(Map.of(Constants.SERVICE_PID, "modbus.app.probe")));
    answered.await();
    probe.unregister();
  }
}
