package modbus.bench.probe;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import java.io.IOException;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicIntegerArray;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import modbus.api.ModbusClient;
import modbus.api.ModbusException;
import modbus.api.Outcome;
import modbus.api.Registers;
import modbus.api.Unit;
import modbus.api.WordOrder;
import modbus.api.config.Inventory;
import modbus.api.config.Opened;
import modbus.api.server.Caller;
import modbus.api.server.ModbusServer;
import modbus.api.server.UnitHandler;
import org.osgi.framework.BundleContext;
import org.osgi.framework.FrameworkUtil;
import org.osgi.framework.ServiceRegistration;

/**
 * Reads and writes through a bad link. Each reply follows from its request and each write is
 * unique, so a wrong value or a repeated write shows.
 */
final class Soak implements UnitHandler {
  private static final int THREADS = 96;
  private static final int TIMEOUT_MILLIS = 400;

  private final String framing;
  private final AtomicInteger next = new AtomicInteger();
  private final AtomicIntegerArray applied;
  private final BitSet neverSent = new BitSet();
  private final Map<String, Long> counts =
      new ConcurrentSkipListMap<>(Map.of("wrongValues", 0L, "wrongOutcomes", 0L));

  Soak(String framing, int requests) {
    this.framing = framing;
    applied = new AtomicIntegerArray(requests);
  }

  @Override
  public boolean neverBlocks() {
    return true;
  }

  @Override
  public Registers readHoldingRegisters(Caller caller, int address, int quantity) {
    return values(address, quantity);
  }

  private static Registers values(int address, int quantity) {
    return Registers.of(
        IntStream.range(0, quantity).map(i -> (address * 31 + i * 7919) & 0xFFFF).toArray());
  }

  @Override
  public void writeRegisters(Caller caller, int address, Registers values) {
    int number = values.int32(0, WordOrder.ABCD);
    if (number % 60_000 == address) {
      applied.incrementAndGet(number);
    } else {
      count("wrongValues", 1);
    }
  }

  String run(Inventory inventory, BundleContext context) throws IOException, InterruptedException {
    long start = System.nanoTime();
    ServiceRegistration<UnitHandler> served =
        context.registerService(
            UnitHandler.class, this, FrameworkUtil.asDictionary(Map.of(UNIT, 1)));
    List<Opened<ModbusClient>> clients = new ArrayList<>();
    try (Opened<ModbusServer> server =
            inventory.open(
                ModbusServer.class, "modbus.tcp.server", Map.of("port", 0, "framing", framing));
        BadLink link =
            new BadLink(
                Integer.parseInt(server.get().status().url().replaceAll(".*:", "")),
                TIMEOUT_MILLIS,
                !framing.equals("mbap"))) {
      ExecutorService threads = Executors.newFixedThreadPool(THREADS);
      for (int i = 0; i < THREADS; i++) {
        // With transaction ids, four threads share each client.
        if (i % 4 == 0 || !framing.equals("mbap")) {
          clients.add(
              inventory.open(
                  ModbusClient.class,
                  "modbus.tcp.client",
                  Map.of(
                      "host",
                      "127.0.0.1",
                      "port",
                      link.port(),
                      "framing",
                      framing,
                      "timeout",
                      TIMEOUT_MILLIS,
                      "in.flight",
                      4,
                      "retries",
                      i / 4 % 2)));
        }
        Unit unit = clients.get(clients.size() - 1).get().unit(1);
        threads.execute(
            () -> {
              for (int number = next.getAndIncrement();
                  number < applied.length();
                  number = next.getAndIncrement()) {
                ask(unit, number);
              }
            });
      }
      threads.shutdown();
      if (!threads.awaitTermination(6, TimeUnit.MINUTES)) {
        throw new IllegalStateException("a request never completed");
      }
      count("faults", link.faults.sum());
    } finally {
      clients.forEach(Opened::close);
      served.unregister();
    }
    count(
        "repeatedWrites",
        IntStream.range(0, applied.length()).filter(number -> applied.get(number) > 1).count());
    count("wrongOutcomes", neverSent.stream().filter(number -> applied.get(number) > 0).count());
    count("seconds", NANOSECONDS.toSeconds(System.nanoTime() - start));
    return counts.entrySet().stream()
        .map(count -> "\"" + count.getKey() + "\":" + count.getValue())
        .collect(Collectors.joining(",", "{", "}"));
  }

  private void ask(Unit unit, int number) {
    int address = number % 60_000;
    try {
      if (number % 3 == 0) {
        unit.writeRegisters(address, Registers.ofInt32(number, WordOrder.ABCD));
        count("wrongOutcomes", applied.get(number) == 0 ? 1 : 0);
      } else {
        count(
            "wrongValues",
            unit.readHoldingRegisters(address, 4).equals(values(address, 4)) ? 0 : 1);
      }
      count("succeeded", 1);
    } catch (ModbusException e) {
      count(e.kind(), 1);
      synchronized (neverSent) {
        neverSent.set(number, e.outcome() != Outcome.UNKNOWN);
      }
    }
  }

  private void count(String what, long amount) {
    counts.merge(what, amount, Long::sum);
  }
}
