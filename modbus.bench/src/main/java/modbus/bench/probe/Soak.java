package modbus.bench.probe;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import java.io.IOException;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.CountDownLatch;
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
import modbus.api.request.ReadHoldingRegisters;
import modbus.api.request.Request;
import modbus.api.request.WriteRegisters;
import modbus.api.server.Caller;
import modbus.api.server.ModbusServer;
import modbus.api.server.UnitHandler;
import org.jspecify.annotations.Nullable;
import org.osgi.framework.BundleContext;
import org.osgi.framework.FrameworkUtil;
import org.osgi.framework.ServiceRegistration;

/**
 * Reads and writes through a bad link. Each reply follows from its request and each write is
 * unique, so a wrong value or a repeated write shows.
 */
final class Soak implements UnitHandler {
  private static final int THREADS = 96;
  private static final int CHAINS = 16;
  private static final int TIMEOUT_MILLIS = 400;

  private final String framing;
  private final boolean chained;
  private final AtomicInteger next = new AtomicInteger();
  private final AtomicIntegerArray applied;
  private final BitSet neverSent = new BitSet();
  private final Map<String, Long> counts =
      new ConcurrentSkipListMap<>(Map.of("wrongValues", 0L, "wrongOutcomes", 0L));

  /** The mode is a framing, or "chained" for one MBAP client whose callbacks ask again. */
  Soak(String mode, int requests) {
    chained = mode.equals("chained");
    framing = chained ? "mbap" : mode;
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
      // With transaction ids, four threads share each client.
      int size = chained ? 1 : framing.equals("mbap") ? THREADS / 4 : THREADS;
      for (int i = 0; i < size; i++) {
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
                    chained ? CHAINS : 4,
                    "retries",
                    (i + 1) % 2)));
      }
      CountDownLatch done = new CountDownLatch(chained ? CHAINS : THREADS);
      for (int i = 0; i < (chained ? CHAINS : THREADS); i++) {
        Unit unit = clients.get(i % size).get().unit(1);
        if (chained) {
          chain(unit, done);
        } else {
          new Thread(() -> loop(unit, done)).start();
        }
      }
      if (!done.await(6, TimeUnit.MINUTES)) {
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

  private void loop(Unit unit, CountDownLatch done) {
    for (int number = next.getAndIncrement();
        number < applied.length();
        number = next.getAndIncrement()) {
      try {
        succeeded(number, unit.send(request(number)));
      } catch (ModbusException e) {
        failed(number, e);
      }
    }
    done.countDown();
  }

  private void chain(Unit unit, CountDownLatch done) {
    int number = next.getAndIncrement();
    if (number >= applied.length()) {
      done.countDown();
      return;
    }
    var unused =
        unit.sendAsync(request(number))
            .whenComplete(
                (result, failure) -> {
                  if (failure == null) {
                    succeeded(number, result);
                  } else {
                    failed(number, (ModbusException) failure);
                  }
                  chain(unit, done);
                });
  }

  private static Request<?> request(int number) {
    return number % 3 == 0
        ? new WriteRegisters(number % 60_000, Registers.ofInt32(number, WordOrder.ABCD))
        : new ReadHoldingRegisters(number % 60_000, 4);
  }

  private void succeeded(int number, @Nullable Object result) {
    if (number % 3 == 0) {
      count("wrongOutcomes", applied.get(number) == 0 ? 1 : 0);
    } else {
      count("wrongValues", values(number % 60_000, 4).equals(result) ? 0 : 1);
    }
    count("succeeded", 1);
  }

  private void failed(int number, ModbusException failure) {
    count(failure.kind(), 1);
    synchronized (neverSent) {
      neverSent.set(number, failure.outcome() != Outcome.UNKNOWN);
    }
  }

  private void count(String what, long amount) {
    counts.merge(what, amount, Long::sum);
  }
}
