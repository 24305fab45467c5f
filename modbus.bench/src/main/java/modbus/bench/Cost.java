package modbus.bench;

import static java.util.concurrent.TimeUnit.SECONDS;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.IntStream;

/** What the product costs when idle and at rest. */
final class Cost {
  private Cost() {}

  static void idle(Lab lab) throws IOException, InterruptedException {
    int port = lab.server(Lab.BOTH_CORES, "floor", "serve");
    Map<String, String> files =
        new HashMap<>(
            Map.of(
                "modbus.serial.client-line.cfg",
                "device=" + SerialLine.portOf(SerialLine.device(lab))));
    IntStream.range(0, 100)
        .forEach(i -> files.put("modbus.tcp.client-" + i + ".cfg", "host=127.0.0.1\nport=" + port));
    Child product = lab.product(Lab.BOTH_CORES, files);
    product.ask("probe:cost");
    SECONDS.sleep(10);
    Duration before = product.process.info().totalCpuDuration().orElseThrow();
    SECONDS.sleep(20);
    System.out.printf(
        Locale.ROOT,
        "Idle with 100 TCP clients and a serial port: %.2f%% of a core%n",
        product.process.info().totalCpuDuration().orElseThrow().minus(before).toMillis() / 200.0);
    lab.stopAll();
  }

  static void size(Lab lab) throws IOException {
    int port = lab.server(Lab.BOTH_CORES, "floor", "serve");
    double[] seconds = new double[11];
    for (int i = 0; i < seconds.length; i++) {
      long start = System.nanoTime();
      Child oneShot =
          lab.start(
              Lab.BOTH_CORES, "../modbus", "read", "tcp://127.0.0.1:" + port, "hr:0", "--json");
      oneShot.next().get("unit");
      oneShot.process.onExit().join();
      seconds[i] = (System.nanoTime() - start) / 1e9;
    }
    Arrays.sort(seconds);
    System.out.printf(
        Locale.ROOT, "A one-shot read, start to exit: %.2f s%n", seconds[seconds.length / 2]);
    for (String part : List.of("api", "provider", "tcp", "serial", "shell", "poll")) {
      System.out.printf(
          Locale.ROOT,
          "modbus.%s: %d kB%n",
          part,
          Files.size(Path.of("../modbus." + part + "/target/modbus." + part + "-1.0.0.jar"))
              / 1000);
    }
  }
}
