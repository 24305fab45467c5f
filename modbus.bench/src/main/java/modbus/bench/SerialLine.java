package modbus.bench;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** How much of what a serial line allows our RTU client gets, in turns with the floor. */
final class SerialLine {
  /** The device never sleeps, and must not spare the client's core the time to wake up. */
  private static final String DEVICE_CORE = "1";

  private static final String CLIENT_CORE = "0";
  private static final int WARM_UP_SECONDS = 30;
  private static final int ROUNDS = 7;
  private static final int SECONDS = 5;
  private static final int REQUEST_AND_REPLY_BYTES = 8 + 25;

  private SerialLine() {}

  static void run(Lab lab) throws IOException {
    System.out.println(
        "| Baud | Reads a second | The wire allows | Share | Floor's share | Shortest silence |"
            + " Required |\n"
            + "|---".repeat(7)
            + "|");
    for (int baud : new int[] {19200, 115200}) {
      measure(lab, baud);
      lab.stopAll();
    }
  }

  /** Returns the port of a device that has just been started. */
  static String portOf(Child device) throws IOException {
    return "/dev/pts/" + (int) device.next().get("pts");
  }

  static Child device(Lab lab) throws IOException {
    return lab.start(DEVICE_CORE, "target/line", "device");
  }

  private static void measure(Lab lab, int baud) throws IOException {
    long character = 11_000_000_000L / baud;
    long gap = Math.max(7 * character / 2, 1_750_000);
    long untilReplied = REQUEST_AND_REPLY_BYTES * character + gap;
    Child device = device(lab);
    Child floorsDevice = device(lab);
    String floorsPort = portOf(floorsDevice);
    Child product =
        lab.product(
            CLIENT_CORE,
            Map.of("modbus.serial.client-a.cfg", "baud=" + baud + "\ndevice=" + portOf(device)));
    String bench = "modbus:bench a hr:0 10 --json --warm-up 0 --seconds ";
    // The device answers at once until it is told otherwise, which gets the code compiled sooner.
    product.ask(bench + WARM_UP_SECONDS);
    device.ask("" + untilReplied);
    floorsDevice.ask("" + untilReplied);
    List<Figures> ours = new ArrayList<>();
    List<Figures> floor = new ArrayList<>();
    for (int round = 0; round < ROUNDS; round++) {
      ours.add(product.ask(bench + SECONDS));
      floor.add(lab.start(CLIENT_CORE, "target/line", "client", floorsPort, gap, SECONDS).next());
    }
    double allowed = 1e9 / (untilReplied + gap);
    System.out.printf(
        Locale.ROOT,
        "| %d | %.1f | %.1f | %.1f%% | %.1f%% | %.2f ms | %.2f ms |%n",
        baud,
        Figures.median(ours, "perSecond"),
        allowed,
        100 * Figures.median(ours, "perSecond") / allowed,
        100 * Figures.median(floor, "perSecond") / allowed,
        device.ask("0").get("shortestGap") / 1e6,
        gap / 1e6);
  }
}
