package modbus.bench.probe;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.util.List;
import javax.management.JMException;
import modbus.api.config.Inventory;
import modbus.api.poll.PolledDevice;
import org.osgi.framework.BundleContext;
import org.osgi.service.component.annotations.Activate;
import org.osgi.service.component.annotations.Component;
import org.osgi.service.component.annotations.Reference;

/** Commands that each print one line of JSON. */
@Component(
    service = Probe.class,
    property = {
      "osgi.command.scope=probe",
      "osgi.command.function=cost",
      "osgi.command.function=plant",
      "osgi.command.function=soak"
    })
public final class Probe {
  private final Inventory inventory;
  private final BundleContext context;

  @Activate
  public Probe(@Reference Inventory inventory, BundleContext context) {
    this.inventory = inventory;
    this.context = context;
  }

  /** The count includes threads that have ended. Java 17 has it only in its later updates. */
  public String cost() throws JMException {
    return "{\"allocated\":"
        + ManagementFactory.getPlatformMBeanServer()
            .getAttribute(
                ManagementFactory.getThreadMXBean().getObjectName(), "TotalThreadAllocatedBytes")
        + "}";
  }

  /** Waits until so many devices named "live" have good samples, and then watches them. */
  public String plant(int count, int seconds) throws InterruptedException {
    List<PolledDevice> live = List.of();
    for (int i = 0; i < 3000 && (live.size() < count || bad(live) > 0); i++) {
      MILLISECONDS.sleep(100);
      live =
          inventory.entries().stream()
              .filter(entry -> entry.name().startsWith("live"))
              .flatMap(entry -> entry.service().stream())
              .filter(PolledDevice.class::isInstance)
              .map(PolledDevice.class::cast)
              .toList();
    }
    long upMillis = ManagementFactory.getRuntimeMXBean().getUptime();
    long skipped = live.stream().mapToLong(PolledDevice::skippedCycles).sum();
    // The compiler is still busy at first, which is no cost of polling.
    SECONDS.sleep(15);
    long cycles = live.stream().mapToLong(PolledDevice::cycles).sum();
    long start = System.nanoTime();
    long cpu = cpuNanos();
    long threads = 0;
    for (int i = 0; i < seconds; i++) {
      SECONDS.sleep(1);
      threads =
          Math.max(
              threads,
              Thread.getAllStackTraces().keySet().stream()
                  .filter(thread -> thread.getName().startsWith("modbus-"))
                  .count());
    }
    double elapsed = System.nanoTime() - start;
    String rates =
        "{\"upMillis\":"
            + upMillis
            + ",\"cyclesPerSecond\":"
            + (live.stream().mapToLong(PolledDevice::cycles).sum() - cycles) * 1e9 / elapsed
            + ",\"cpuPercent\":"
            + 100 * (cpuNanos() - cpu) / elapsed
            + ",\"missed\":"
            + (live.stream().mapToLong(PolledDevice::skippedCycles).sum() - skipped)
            + ",\"bad\":"
            + bad(live);
    ManagementFactory.getMemoryMXBean().gc();
    return rates
        + ",\"threads\":"
        + threads
        + ",\"heap\":"
        + ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed()
        + "}";
  }

  public String soak(String mode, int requests) throws IOException, InterruptedException {
    return new Soak(mode, requests).run(inventory, context);
  }

  private static long bad(List<PolledDevice> devices) {
    return devices.stream().filter(device -> !device.sample("point 99").good()).count();
  }

  private static long cpuNanos() {
    return ProcessHandle.current().info().totalCpuDuration().orElseThrow().toNanos();
  }
}
