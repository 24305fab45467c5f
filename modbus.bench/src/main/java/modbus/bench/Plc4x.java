package modbus.bench;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.atomic.LongAdder;
import org.apache.plc4x.java.api.PlcConnectionManager;
import org.apache.plc4x.java.api.PlcDriverManager;
import org.apache.plc4x.java.api.messages.PlcReadRequest;
import org.apache.plc4x.java.api.types.PlcResponseCode;

/** Polls with Apache PLC4X as the product does: {@code PORT DEVICES WARM-UP SECONDS}. */
public final class Plc4x {
  private final LongAdder polls = new LongAdder();
  private final LongAdder values = new LongAdder();
  private final LongAdder failed = new LongAdder();

  private Plc4x() {}

  public static void main(String[] arguments) throws Exception {
    int[] numbers = Arrays.stream(arguments).mapToInt(Integer::parseInt).toArray();
    new Plc4x().run(numbers[0], numbers[1], numbers[2], numbers[3]);
    System.exit(0);
  }

  private void run(int port, int devices, int warmUp, int seconds) throws Exception {
    PlcConnectionManager connections = PlcDriverManager.getDefault().getConnectionManager();
    List<PlcReadRequest> requests = new ArrayList<>();
    for (int i = 0; i < devices; i++) {
      // One array is its cheapest way to read 100 registers; a tag for each costs more.
      requests.add(
          connections
              .getConnection("modbus-tcp://127.0.0.1:" + port)
              .readRequestBuilder()
              .addTagAddress("all", "holding-register:1:UINT[100]")
              .build());
    }
    ScheduledExecutorService clock = Executors.newSingleThreadScheduledExecutor();
    for (int i = 0; i < devices; i++) {
      PlcReadRequest request = requests.get(i);
      var unused = clock.scheduleAtFixedRate(() -> poll(request), i % 20 * 50L, 1000, MILLISECONDS);
    }
    SECONDS.sleep(warmUp);
    polls.reset();
    values.reset();
    Duration before = ProcessHandle.current().info().totalCpuDuration().orElseThrow();
    SECONDS.sleep(seconds);
    Duration cpu = ProcessHandle.current().info().totalCpuDuration().orElseThrow().minus(before);
    System.out.printf(
        Locale.ROOT,
        "{\"pollsPerSecond\":%d,\"valuesPerSecond\":%d,\"cpuMicros\":%.2f,\"bad\":%d,\"threads\":%d}%n",
        polls.sum() / seconds,
        values.sum() / seconds,
        cpu.toNanos() / 1e3 / polls.sum(),
        failed.sum(),
        Thread.activeCount());
  }

  private void poll(PlcReadRequest request) {
    var unused =
        request
            .execute()
            .whenComplete(
                (response, failure) -> {
                  if (failure != null || response.getResponseCode("all") != PlcResponseCode.OK) {
                    failed.increment();
                    return;
                  }
                  int scaled = 0;
                  for (int raw : response.getAllIntegers("all")) {
                    scaled += raw * 0.1 >= 0 ? 1 : 0;
                  }
                  values.add(scaled);
                  polls.increment();
                });
  }
}
