package modbus.app.runtime;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.MILLISECONDS;

import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.stream.DoubleStream;
import modbus.api.Bits;
import modbus.api.ModbusClient;
import modbus.api.Registers;
import modbus.api.Table;
import modbus.api.WordOrder;
import modbus.api.poll.PolledDevice;
import modbus.api.server.MemoryUnit;
import modbus.api.server.ModbusServer;
import org.osgi.framework.BundleContext;
import org.osgi.framework.FrameworkUtil;
import org.osgi.service.cm.ConfigurationAdmin;
import org.osgi.util.tracker.ServiceTracker;

/**
 * A simulated meter on a free loopback port, with a client and a polled map, all made through
 * Config Admin.
 */
final class Demo implements AutoCloseable {
  static final String HINTS =
      """
      A simulated meter is running, and the client "demo" is connected to it. Try:
        modbus:points demo
        modbus:read demo ir:0 4 --type float32
        modbus:set demo 'Power limit' 1.5
        modbus:trace demo --count 6
        modbus:status demo
      modbus:help lists the commands. Ctrl-D leaves.
      """;
  private static final int TICK_MILLIS = 100;

  private final ScheduledExecutorService clock = Executors.newSingleThreadScheduledExecutor();
  private final MemoryUnit meter;
  private double wattHours = 12_345;

  private Demo(MemoryUnit meter) {
    this.meter = meter;
  }

  static Demo start(BundleContext context, ConfigurationAdmin admin)
      throws IOException, InterruptedException {
    Path map = context.getDataFile("meter.csv").toPath();
    try (InputStream csv = Demo.class.getResourceAsStream("meter.csv")) {
      Files.copy(csv, map);
    }
    Demo demo =
        new Demo(
            configure(
                context,
                admin,
                MemoryUnit.class,
                "modbus.memory",
                "demo-meter",
                Map.of("server", "demo-server", "product", "Demo meter")));
    demo.meter.set(Table.HOLDING_REGISTERS, 0, Registers.of(50));
    demo.meter.set(Table.COILS, 0, Bits.of(true));
    demo.measure();
    var unusedTicks =
        demo.clock.scheduleAtFixedRate(demo::measure, TICK_MILLIS, TICK_MILLIS, MILLISECONDS);
    ModbusServer server =
        configure(
            context,
            admin,
            ModbusServer.class,
            "modbus.tcp.server",
            "demo-server",
            Map.of("port", 0));
    configure(
        context,
        admin,
        ModbusClient.class,
        "modbus.tcp.client",
        "demo",
        Map.of("host", "127.0.0.1", "port", URI.create(server.status().url()).getPort()));
    configure(
        context,
        admin,
        PolledDevice.class,
        "modbus.poll",
        "demo",
        Map.of("client", "demo", "map", map.toString()));
    return demo;
  }

  private static <T> T configure(
      BundleContext context,
      ConfigurationAdmin admin,
      Class<T> type,
      String pid,
      String name,
      Map<String, Object> values)
      throws IOException, InterruptedException {
    ServiceTracker<T, T> tracker = new ServiceTracker<>(context, type, null);
    tracker.open();
    try {
      admin.getFactoryConfiguration(pid, name, "?").update(FrameworkUtil.asDictionary(values));
      return requireNonNull(tracker.waitForService(30_000), "the demo's " + pid + " did not start");
    } finally {
      tracker.close();
    }
  }

  private void measure() {
    double seconds = System.nanoTime() / 1e9;
    double volts = 230 + 1.5 * Math.sin(seconds / 2);
    double limit =
        meter.bits(Table.COILS, 0, 1).get(0)
            ? 100.0 * meter.registers(Table.HOLDING_REGISTERS, 0, 1).uint16(0)
            : 0;
    double watts = Math.min(limit, 2300 + 400 * Math.sin(seconds / 5));
    wattHours += watts * TICK_MILLIS / 3_600_000;
    Registers readings =
        DoubleStream.of(volts, watts / volts, watts, 50 + 0.05 * Math.sin(seconds))
            .mapToObj(value -> Registers.ofFloat32(Math.round(value * 100) / 100f, WordOrder.ABCD))
            .reduce(Registers.of(), Registers::concat);
    meter.set(
        Table.INPUT_REGISTERS,
        0,
        readings.concat(Registers.ofInt32((int) wattHours, WordOrder.ABCD)));
  }

  @Override
  public void close() {
    clock.shutdownNow();
  }
}
