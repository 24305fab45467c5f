package modbus.shell;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import modbus.api.ModbusException;
import modbus.api.config.Inventory;
import modbus.shell.command.Bench;
import modbus.shell.command.Configure;
import modbus.shell.command.Diag;
import modbus.shell.command.Functions;
import modbus.shell.command.Help;
import modbus.shell.command.Identify;
import modbus.shell.command.Inspect;
import modbus.shell.command.Invocation;
import modbus.shell.command.Points;
import modbus.shell.command.Read;
import modbus.shell.command.Scan;
import modbus.shell.command.Serve;
import modbus.shell.command.SunSpec;
import modbus.shell.command.Trace;
import modbus.shell.command.Watch;
import modbus.shell.command.Write;
import modbus.shell.text.Arguments;
import modbus.shell.text.Failure;
import modbus.shell.text.Output;
import org.apache.felix.service.command.Descriptor;
import org.osgi.framework.BundleContext;
import org.osgi.service.component.annotations.Activate;
import org.osgi.service.component.annotations.Component;
import org.osgi.service.component.annotations.Reference;

/**
 * The commands as Gogo sees them. Each takes strings, which keeps Gogo from turning {@code 00001}
 * into a number.
 */
@Component(
    service = Commands.class,
    property = {
      "osgi.command.scope=modbus",
      "osgi.command.function=read",
      "osgi.command.function=write",
      "osgi.command.function=send",
      "osgi.command.function=mask",
      "osgi.command.function=readwrite",
      "osgi.command.function=fifo",
      "osgi.command.function=readfile",
      "osgi.command.function=writefile",
      "osgi.command.function=serve",
      "osgi.command.function=list",
      "osgi.command.function=status",
      "osgi.command.function=ports",
      "osgi.command.function=add",
      "osgi.command.function=remove",
      "osgi.command.function=identify",
      "osgi.command.function=diag",
      "osgi.command.function=scan",
      "osgi.command.function=trace",
      "osgi.command.function=monitor",
      "osgi.command.function=poll",
      "osgi.command.function=sunspec",
      "osgi.command.function=watch",
      "osgi.command.function=points",
      "osgi.command.function=set",
      "osgi.command.function=bench",
      "osgi.command.function=commands"
    })
public final class Commands {
  private interface Command {
    void run(Invocation invocation) throws ModbusException, IOException;
  }

  private final Inventory inventory;
  private final BundleContext context;

  @Activate
  public Commands(@Reference Inventory inventory, BundleContext context) {
    this.inventory = inventory;
    this.context = context;
  }

  @Descriptor(Read.HELP)
  public void read(String... words) {
    run(Read.HELP, words, Read::run);
  }

  @Descriptor(Write.HELP)
  public void write(String... words) {
    run(Write.HELP, words, Write::run);
  }

  @Descriptor(Functions.SEND_HELP)
  public void send(String... words) {
    run(Functions.SEND_HELP, words, Functions::send);
  }

  @Descriptor(Write.MASK_HELP)
  public void mask(String... words) {
    run(Write.MASK_HELP, words, Write::mask);
  }

  @Descriptor(Functions.READ_WRITE_HELP)
  public void readwrite(String... words) {
    run(Functions.READ_WRITE_HELP, words, Functions::readWrite);
  }

  @Descriptor(Functions.FIFO_HELP)
  public void fifo(String... words) {
    run(Functions.FIFO_HELP, words, Functions::fifo);
  }

  @Descriptor(Functions.READ_FILE_HELP)
  public void readfile(String... words) {
    run(Functions.READ_FILE_HELP, words, Functions::readFile);
  }

  @Descriptor(Functions.WRITE_FILE_HELP)
  public void writefile(String... words) {
    run(Functions.WRITE_FILE_HELP, words, Functions::writeFile);
  }

  @Descriptor(Serve.HELP)
  public void serve(String... words) {
    run(Serve.HELP, words, Serve::run);
  }

  @Descriptor(Inspect.LIST_HELP)
  public void list(String... words) {
    run(Inspect.LIST_HELP, words, Inspect::list);
  }

  @Descriptor(Inspect.STATUS_HELP)
  public void status(String... words) {
    run(Inspect.STATUS_HELP, words, Inspect::status);
  }

  @Descriptor(Inspect.PORTS_HELP)
  public void ports(String... words) {
    run(Inspect.PORTS_HELP, words, Inspect::ports);
  }

  @Descriptor(Configure.ADD_HELP)
  public void add(String... words) {
    run(Configure.ADD_HELP, words, Configure::add);
  }

  @Descriptor(Configure.REMOVE_HELP)
  public void remove(String... words) {
    run(Configure.REMOVE_HELP, words, Configure::remove);
  }

  @Descriptor(Identify.HELP)
  public void identify(String... words) {
    run(Identify.HELP, words, Identify::run);
  }

  @Descriptor(Diag.HELP)
  public void diag(String... words) {
    run(Diag.HELP, words, Diag::run);
  }

  @Descriptor(Scan.HELP)
  public void scan(String... words) {
    run(Scan.HELP, words, Scan::run);
  }

  @Descriptor(Trace.TRACE_HELP)
  public void trace(String... words) {
    run(Trace.TRACE_HELP, words, Trace::trace);
  }

  @Descriptor(Trace.MONITOR_HELP)
  public void monitor(String... words) {
    run(Trace.MONITOR_HELP, words, Trace::monitor);
  }

  @Descriptor(Points.POLL_HELP)
  public void poll(String... words) {
    run(Points.POLL_HELP, words, Points::poll);
  }

  @Descriptor(SunSpec.HELP)
  public void sunspec(String... words) {
    run(SunSpec.HELP, words, SunSpec::run);
  }

  @Descriptor(Points.POINTS_HELP)
  public void points(String... words) {
    run(Points.POINTS_HELP, words, Points::points);
  }

  @Descriptor(Watch.HELP)
  public void watch(String... words) {
    run(Watch.HELP, words, Watch::run);
  }

  @Descriptor(Points.SET_HELP)
  public void set(String... words) {
    run(Points.SET_HELP, words, Points::set);
  }

  @Descriptor(Bench.HELP)
  public void bench(String... words) {
    run(Bench.HELP, words, Bench::run);
  }

  @Descriptor(Help.HELP)
  public void commands(String... words) {
    run(Help.HELP, words, run -> Help.run(run, helpByName()));
  }

  private void run(String help, String[] words, Command command) {
    // Gogo passes the word as no value at all, and may then have changed numbers too.
    if (Arrays.asList(words).contains(null)) {
      throw Failure.usage("a word is null, or an unset variable; put text in quotes");
    }
    try {
      Arguments arguments = new Arguments(List.of(words), this::isBooleanKey);
      Output output = new Output(System.out, System.err, arguments.flag("json"));
      if (arguments.flag("help")) {
        output.line(help.strip());
        return;
      }
      try (Invocation invocation = new Invocation(arguments, output, inventory, context)) {
        command.run(invocation);
      }
      if (output.closed()) {
        throw Failure.failed("cannot write to standard output");
      }
    } catch (IllegalArgumentException e) {
      throw Failure.usage(e.getMessage());
    } catch (ModbusException | IllegalStateException e) {
      throw Failure.failed(e.getMessage());
    } catch (IOException e) {
      throw Failure.failed(e.toString());
    }
  }

  private boolean isBooleanKey(String name) {
    return Help.PIDS.stream()
        .flatMap(pid -> Help.keys(inventory, pid).stream())
        .anyMatch(key -> key.name().equals(name) && key.type() == Boolean.class);
  }

  private static Map<String, String> helpByName() {
    Map<String, String> help = new TreeMap<>();
    Arrays.stream(Commands.class.getMethods())
        .filter(method -> method.isAnnotationPresent(Descriptor.class))
        .forEach(
            method ->
                help.put(
                    method.getName(),
                    requireNonNull(method.getAnnotation(Descriptor.class)).value()));
    return help;
  }
}
