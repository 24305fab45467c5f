package modbus.itest;

import static modbus.itest.rig.Checks.await;
import static modbus.itest.rig.Checks.port;
import static modbus.itest.rig.Checks.result;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import modbus.api.ModbusClient;
import modbus.api.Registers;
import modbus.api.Table;
import modbus.api.poll.CycleListener;
import modbus.api.poll.PointListener;
import modbus.api.poll.PolledDevice;
import modbus.api.poll.Sample;
import modbus.api.server.Caller;
import modbus.api.server.MemoryUnit;
import modbus.api.server.UnitHandler;
import modbus.itest.rig.Osgi;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.osgi.framework.Constants;
import org.osgi.framework.FrameworkUtil;
import org.osgi.framework.ServiceRegistration;

/** What listeners hear, and when. */
@Tag("osgi")
class ListenerTest {
  @RegisterExtension static final Osgi osgi = new Osgi(true);

  @TempDir Path directory;
  private final List<String> heard = new CopyOnWriteArrayList<>();
  private final PointListener listener = (device, sample) -> heard.add(sample.toString());
  private final CompletableFuture<Void> release = new CompletableFuture<>();
  private MemoryUnit memory;
  private ModbusClient client;

  @BeforeEach
  void serve() {
    memory = osgi.memory("");
    client = osgi.client("timeout=20000 port=" + port(osgi.server("")));
  }

  @AfterEach
  void unblock() {
    release.complete(null);
  }

  private Path map(String rows) throws IOException {
    return Files.writeString(directory.resolve("map.csv"), "name,address,scale\n" + rows);
  }

  private PolledDevice poll(String rows, int every) throws IOException {
    PolledDevice device =
        osgi.make(
            PolledDevice.class,
            "modbus.poll",
            "every=" + every + " client=" + client.name() + " map=" + map(rows));
    await("all good", () -> device.samples().stream().allMatch(Sample::good));
    return device;
  }

  private void change(PolledDevice device, int value) {
    memory.set(Table.HOLDING_REGISTERS, 0, Registers.of(value));
    await("it is read", () -> device.sample("a").toString().equals("a = " + value));
  }

  @Test
  void aLateListenerGetsTheCurrentSamples() throws IOException {
    poll("a,0,\nb,9,\n", 3_600_000);
    osgi.register(PointListener.class, listener, Map.of());
    await("both", () -> heard.equals(List.of("a = 0", "b = 0")));
  }

  @Test
  void aChangeOfPropertiesNeitherInterruptsAListenerNorRunsItTwice() throws IOException {
    Set<Thread> threads = ConcurrentHashMap.newKeySet();
    ServiceRegistration<PointListener> registration =
        osgi.register(
            PointListener.class,
            (device, sample) -> {
              threads.add(Thread.currentThread());
              release.join();
              heard.add(sample + " " + Thread.currentThread().isInterrupted());
            },
            Map.of());
    PolledDevice device = poll("a,0,\n", 10);
    await("the call", () -> !threads.isEmpty());
    registration.setProperties(FrameworkUtil.asDictionary(Map.of(PointListener.DEADBAND, 2)));
    change(device, 5);
    release.complete(null);
    await("both", () -> heard.equals(List.of("a = 0 false", "a = 5 false")));
    assertEquals(1, threads.size());
  }

  @Test
  void everyPointIsHeardToTurnBadWhenTheBundleStops() throws Exception {
    osgi.register(
        PointListener.class,
        (device, sample) -> {
          LockSupport.parkNanos(100_000);
          heard.add(sample.reason().orElse("good"));
        },
        Map.of());
    poll(
        IntStream.range(0, 300)
            .mapToObj(i -> "p" + i + "," + i + ",\n")
            .collect(Collectors.joining()),
        1000);
    await("all good", () -> heard.size() == 300);
    heard.clear();
    osgi.installed("modbus.poll").stop();
    List<String> atStop = List.copyOf(heard);
    osgi.installed("modbus.poll").start();
    assertEquals(
        Collections.nCopies(300, "polling has ended: the bundle modbus.poll was stopped"), atStop);
  }

  @Test
  void anEditDisturbsOnlyThePointsThatItChanges() throws IOException {
    memory.set(Table.HOLDING_REGISTERS, 0, Registers.of(1, 2, 3, 4));
    osgi.register(PointListener.class, listener, Map.of());
    poll("a,0,\nb,1,\nc,2,\n", 10);
    await("three", () -> heard.size() == 3);
    heard.clear();
    map("a,0,\nb,1,10\nd,3,\n");
    await("the new point", () -> heard.contains("d = 4"));
    assertEquals(List.of("c = bad: it was removed from the map", "b = 20", "d = 4"), heard);
  }

  @Test
  void aCycleListenerHearsEachCycleWholeAndInOrder() throws IOException {
    AtomicInteger count = new AtomicInteger();
    osgi.register(
        UnitHandler.class,
        new UnitHandler() {
          @Override
          public Registers readHoldingRegisters(Caller caller, int address, int quantity) {
            return Registers.of(
                address == 0 ? count.incrementAndGet() : address == 9 ? count.get() : 0);
          }
        },
        Map.of(UnitHandler.UNIT, 1, Constants.SERVICE_RANKING, 1));
    osgi.register(
        CycleListener.class,
        changes -> {
          release.join();
          heard.add(changes.samples() + " " + changes.missed());
        },
        Map.of());
    PolledDevice device = poll("a,0,\nb,9,\nstill,20,\n", 10);
    await("a backlog", () -> device.cycles() > 20);
    release.complete(null);
    await("twenty", () -> heard.size() >= 20);
    assertEquals("[a = 1, b = 1, still = 0] 0", heard.get(0));
    IntStream.range(2, 21)
        .forEach(i -> assertEquals("[a = " + i + ", b = " + i + "] 0", heard.get(i - 1)));
  }

  @Test
  void watchPrintsTheSamplesAndThenEachChange() throws IOException {
    PolledDevice device = poll("a,0,\nb,9,\n", 10);
    Future<Osgi.Ran> watch = osgi.background("modbus:watch " + device.name() + " --csv --count 4");
    change(device, 1);
    change(device, 2);
    assertEquals(
        List.of("point,value", "a,0", "b,0", "a,1", "a,2"),
        result(watch)
            .out()
            .lines()
            .map(line -> line.replaceFirst("^[^,]*,([^,]*,[^,]*).*", "$1"))
            .toList());
  }

  @Test
  void theLogTellsOfWritesAndOfADeviceThatCannotBeRead() throws Exception {
    PolledDevice device = poll("a,0,\n", 10);
    device.write("a", 5);
    assertThrows(IllegalArgumentException.class, () -> device.write("a", -1));
    osgi.delete("modbus.tcp.client", client.name());
    for (String line :
        List.of(
            ": 'a' = 5 was written",
            ": 'a' = -1 was not written",
            " cannot be read: no client named")) {
      await(line, () -> osgi.logged("device " + device.name() + line).size() == 1);
    }
  }

  @Test
  void aFullQueueMergesCyclesAndSaysHowMany() throws IOException {
    osgi.register(
        CycleListener.class,
        changes -> {
          heard.add(changes.samples() + " " + changes.missed());
          release.join();
        },
        Map.of(CycleListener.QUEUE_LIMIT, 2));
    PolledDevice device = poll("a,0,\n", 10);
    await("the first", () -> heard.size() == 1);
    IntStream.rangeClosed(1, 6).forEach(value -> change(device, value));
    release.complete(null);
    await("the rest", () -> heard.size() == 4);
    assertEquals(List.of("[a = 0] 0", "[a = 1] 0", "[a = 2] 0", "[a = 6] 3"), heard);
  }
}
