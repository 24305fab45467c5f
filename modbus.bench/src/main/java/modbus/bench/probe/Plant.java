package modbus.bench.probe;

import static java.util.concurrent.TimeUnit.MINUTES;
import static java.util.concurrent.TimeUnit.SECONDS;

import java.lang.management.ManagementFactory;
import java.math.BigDecimal;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.ToLongFunction;
import modbus.api.config.Inventory;
import modbus.api.poll.PointListener;
import modbus.api.poll.PolledDevice;
import modbus.api.poll.Sample;
import org.osgi.framework.BundleContext;
import org.osgi.framework.ServiceRegistration;

/** Watches many polled devices, and listens to all their points. It needs only the released API. */
final class Plant implements PointListener {
  private final BundleContext context;
  private final int count;
  private final AtomicLong heard = new AtomicLong();
  private final CountDownLatch allUp = new CountDownLatch(1);
  private final Set<String> up = new HashSet<>();
  private long changes;
  private long signs;

  Plant(BundleContext context, int count) {
    this.context = context;
    this.count = count;
  }

  @Override
  public void changed(String device, Sample sample) {
    if (sample.value().orElse(null) instanceof BigDecimal value) {
      signs += value.signum();
      heard.lazySet(++changes);
      if (up.size() < count && up.add(device) && up.size() == count) {
        allUp.countDown();
      }
    }
  }

  /** Waits until so many devices named "live" have been heard, and then measures. */
  String watch(Inventory inventory, int warmUp, int seconds) throws InterruptedException {
    ServiceRegistration<PointListener> listening =
        context.registerService(PointListener.class, this, null);
    if (!allUp.await(5, MINUTES)) {
      throw new IllegalStateException("the devices did not come up");
    }
    long upMillis = ManagementFactory.getRuntimeMXBean().getUptime();
    List<PolledDevice> live =
        inventory.entries().stream()
            .filter(entry -> entry.name().startsWith("live"))
            .flatMap(entry -> entry.service().stream())
            .filter(PolledDevice.class::isInstance)
            .map(PolledDevice.class::cast)
            .toList();
    long skipped = sum(live, PolledDevice::skippedCycles);
    // The compiler is still busy at first, which is no cost of polling.
    SECONDS.sleep(warmUp);
    long cycles = -sum(live, PolledDevice::cycles);
    long values = -heard.get();
    long start = System.nanoTime();
    long cpu = -cpuNanos();
    SECONDS.sleep(seconds);
    cpu += cpuNanos();
    double elapsed = (System.nanoTime() - start) / 1e9;
    values += heard.get();
    cycles += sum(live, PolledDevice::cycles);
    skipped = sum(live, PolledDevice::skippedCycles) - skipped;
    long bad = live.stream().filter(device -> !device.sample("point 99").good()).count();
    long threads =
        Thread.getAllStackTraces().keySet().stream()
            .filter(thread -> thread.getName().startsWith("modbus-"))
            .count();
    ManagementFactory.getMemoryMXBean().gc();
    long heap = ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed();
    listening.unregister();
    return String.format(
        Locale.ROOT,
        "{\"upMillis\":%d,\"pollsPerSecond\":%.0f,\"valuesPerSecond\":%.0f,\"cpuMicros\":%.2f,\"missed\":%d,\"bad\":%d,\"threads\":%d,\"heap\":%d,\"signs\":%d}",
        upMillis,
        cycles / elapsed,
        values / elapsed,
        cpu / 1e3 / cycles,
        skipped,
        bad,
        threads,
        heap,
        signs);
  }

  private static long sum(List<PolledDevice> devices, ToLongFunction<PolledDevice> figure) {
    return devices.stream().mapToLong(figure).sum();
  }

  static long cpuNanos() {
    return ProcessHandle.current().info().totalCpuDuration().orElseThrow().toNanos();
  }
}
