package modbus.bench;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Reads of 10 registers: each stack is warmed up, and then all take turns. A machine's speed
 * drifts, so the ratio is taken within each round.
 */
final class Speed {
  private static final String OURS = "ours";
  private static final String FLOOR = "floor";
  private static final List<String> CORES =
      List.of(System.getProperty("cores", "0 0,1").split(" ", -1));

  /** Seconds for each case on one core, which the compiler has to share; a third of that on two. */
  private static final int SERVER_WARM_UP = 15;

  private static final int CLIENT_WARM_UP = 27;
  private static final int ROUNDS = Integer.getInteger("rounds", 61);
  private static final double TURN_SECONDS = 0.25;

  private interface Run {
    Figures during(double seconds) throws IOException;
  }

  private Speed() {}

  /**
   * What a JVM leaves for later, such as compiling or clearing timers, must not fall in another's
   * turn.
   */
  private static Run alone(Child jvm, Run run) {
    return seconds -> {
      jvm.thaw();
      Figures figures = run.during(seconds);
      jvm.freeze();
      return figures;
    };
  }

  static void servers(Lab lab) throws IOException {
    heading();
    for (String cores : CORES) {
      Map<String, Integer> ports = new LinkedHashMap<>(Map.of(OURS, Lab.freePort()));
      Child product =
          lab.product(
              cores,
              Map.of(
                  "modbus.tcp.server-a.cfg",
                  "port=" + ports.get(OURS),
                  "modbus.memory-a.cfg",
                  "unit=1"));
      product.ask("probe:cost");
      Map<String, Child> jvms = new HashMap<>(Map.of(OURS, product));
      for (String name : List.of("j2mod", "digitalpetri")) {
        int port = Lab.freePort();
        Child peer = lab.peer(cores, name, "serve", port);
        peer.next();
        jvms.put(name, peer);
        ports.put(name, port);
      }
      ports.put(FLOOR, lab.server(cores, FLOOR, "serve"));
      for (int[] shape : new int[][] {{1, 1}, {64, 1}, {1, 16}}) {
        if (Lab.hasLibmodbus()) {
          ports.put(
              "libmodbus", lab.server(cores, "libmodbus", shape[0] > 1 ? "serve" : "serve-one"));
        }
        Map<String, Run> runs = new LinkedHashMap<>();
        ports.forEach(
            (name, port) -> {
              Run load =
                  seconds ->
                      lab.start(cores, "target/floor", "load", port, shape[0], shape[1], seconds)
                          .next();
              Child jvm = jvms.get(name);
              runs.put(name, jvm == null ? load : alone(jvm, load));
            });
        compare(
            shape[1] > 1
                ? "Server, 16 in flight"
                : shape[0] > 1 ? "Server, 64 connections" : "Server, 1 connection",
            cores,
            SERVER_WARM_UP,
            runs,
            product);
      }
      lab.stopAll();
    }
  }

  static void clients(Lab lab) throws IOException {
    heading();
    for (String cores : CORES) {
      int port = lab.server(cores, FLOOR, "serve");
      Child product =
          lab.product(
              cores,
              Map.of("modbus.tcp.client-a.cfg", "host=127.0.0.1\nin.flight=16\nport=" + port));
      Map<String, Child> peers = new LinkedHashMap<>();
      for (String name : List.of("j2mod", "digitalpetri")) {
        peers.put(name, lab.peer(cores, name, "client", port));
      }
      if (Lab.hasLibmodbus()) {
        peers.put("libmodbus", lab.start(cores, "target/libmodbus", "client", port));
      }
      for (int depth : new int[] {1, 16}) {
        Map<String, Run> runs = new LinkedHashMap<>();
        runs.put(
            OURS,
            alone(
                product,
                seconds ->
                    product.ask(
                        "modbus:bench a hr:0 10 --json --warm-up 0 --seconds "
                            + seconds
                            + " --in-flight "
                            + depth)));
        peers.forEach(
            (name, peer) -> {
              if (depth == 1 || name.equals("digitalpetri")) {
                runs.put(name, alone(peer, seconds -> peer.ask(seconds + " " + depth)));
              }
            });
        runs.put(
            FLOOR,
            seconds -> lab.start(cores, "target/floor", "load", port, 1, depth, seconds).next());
        compare(
            depth == 1 ? "Client, blocking" : "Client, 16 in flight",
            cores,
            CLIENT_WARM_UP,
            runs,
            product);
      }
      lab.stopAll();
    }
  }

  private static void heading() {
    System.out.println(
        "| Case | Cores | Ours | libmodbus | j2mod | digitalpetri | Floor | Ratio | Quartiles | p50"
            + " µs | p99 µs | Bytes |\n"
            + "|---".repeat(12)
            + "|");
  }

  private static void compare(
      String title, String cores, int warmUp, Map<String, Run> runs, Child product)
      throws IOException {
    Map<String, List<Figures>> results = new HashMap<>();
    for (Map.Entry<String, Run> run : runs.entrySet()) {
      int seconds =
          run.getKey().matches("floor|libmodbus") ? 1 : cores.contains(",") ? warmUp / 3 : warmUp;
      // In short runs, so that the code for starting and ending one is compiled too.
      for (int i = 0; i < seconds; i++) {
        run.getValue().during(1);
      }
    }
    double allocatedBefore = product.ask("probe:cost").get("allocated");
    List<Map.Entry<String, Run>> order = new ArrayList<>(runs.entrySet());
    for (int round = 0; round < ROUNDS; round++) {
      Collections.reverse(order);
      for (Map.Entry<String, Run> run : order) {
        Figures figures = run.getValue().during(TURN_SECONDS);
        if (figures.get("errors") > 0) {
          throw new IllegalStateException(run.getKey() + " failed: " + figures.line());
        }
        results.computeIfAbsent(run.getKey(), name -> new ArrayList<>()).add(figures);
      }
    }
    List<Figures> ours = requireNonNull(results.get(OURS));
    double bytes =
        (product.ask("probe:cost").get("allocated") - allocatedBefore)
            / ours.stream().mapToDouble(run -> run.get("perSecond") * TURN_SECONDS).sum();
    List<Figures> fastestPeer =
        results.entrySet().stream()
            .filter(peer -> !List.of(OURS, FLOOR).contains(peer.getKey()))
            .map(Map.Entry::getValue)
            .max(Comparator.comparingDouble(peer -> Figures.median(peer, "perSecond")))
            .orElseThrow();
    double[] ratios =
        IntStream.range(0, ROUNDS)
            .mapToDouble(i -> ours.get(i).get("perSecond") / fastestPeer.get(i).get("perSecond"))
            .sorted()
            .toArray();
    String rates =
        Stream.of(OURS, "libmodbus", "j2mod", "digitalpetri", FLOOR)
            .map(results::get)
            .map(
                each ->
                    each == null
                        ? "–"
                        : String.format(
                            Locale.ROOT, "%.0f k", Figures.median(each, "perSecond") / 1000))
            .collect(Collectors.joining(" | "));
    System.out.printf(
        Locale.ROOT,
        "| %s | %d | %s | %.2f | %.2f–%.2f | %.0f | %.0f | %.0f |%n",
        title,
        CORES.indexOf(cores) + 1,
        rates,
        ratios[ROUNDS / 2],
        ratios[ROUNDS / 4],
        ratios[ROUNDS - 1 - ROUNDS / 4],
        Figures.median(ours, "p50Micros"),
        Figures.median(ours, "p99Micros"),
        bytes);
  }
}
