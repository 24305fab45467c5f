package modbus.itest;

import static modbus.itest.rig.Checks.assertContains;
import static modbus.itest.rig.Checks.await;
import static modbus.itest.rig.Checks.port;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.math.BigDecimal;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import modbus.api.DeviceException;
import modbus.api.ModbusClient;
import modbus.api.ModbusException;
import modbus.api.Registers;
import modbus.api.Status;
import modbus.api.Subscription;
import modbus.api.Table;
import modbus.api.poll.PointListener;
import modbus.api.poll.PolledDevice;
import modbus.api.poll.Sample;
import modbus.api.request.ReadHoldingRegisters;
import modbus.api.request.Request;
import modbus.api.server.Caller;
import modbus.api.server.MemoryUnit;
import modbus.api.server.ModbusServer;
import modbus.api.server.UnitHandler;
import modbus.itest.rig.Far;
import modbus.itest.rig.Osgi;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.osgi.service.event.EventHandler;

/** From a CSV file to samples, listeners and events. */
@Tag("osgi")
class PollTest {
  @RegisterExtension static final Osgi osgi = new Osgi(true);
  private static final String MAP =
"""
name,address,type,scale,units,access,invalid
Volts,hr:0,uint16,0.1,V,rw,0xFFFF
Run,hr:1.b3,bool,,,rw,
Mode,hr:1.b4-6,,,,rw,
Flow,hr:2,float32,,l/s,r,
Pump,co:0,,,,rw,
""";

  @TempDir Path directory;
  private MemoryUnit memory;
  private ModbusClient client;

  @BeforeEach
  void serve() {
    memory = osgi.memory("");
    memory.set(Table.HOLDING_REGISTERS, 0, Registers.of(2301, 0x8001));
    client = osgi.client("timeout=20000 port=" + port(osgi.server("")));
  }

  private PolledDevice poll(String map, String settings) throws IOException {
    PolledDevice device =
        osgi.make(
            PolledDevice.class,
            "modbus.poll",
            "every=20 client="
                + client.name()
                + " map="
                + Files.writeString(directory.resolve("map.csv"), map)
                + " "
                + settings);
    await("a cycle", () -> device.cycles() > 0);
    return device;
  }

  private static void awaitSample(PolledDevice device, String point, String text) {
    await(text, () -> device.sample(point).toString().contains(text));
  }

  @Test
  void samplesHaveAValueOrAReason() throws Exception {
    PolledDevice device = poll(MAP, "");
    assertEquals(
        "[Volts = 230.1 V, Run = false, Mode = 0, Flow = 0 l/s, Pump = false]",
        device.samples().toString());
    assertEquals(2, device.plan().size());
    memory.set(Table.HOLDING_REGISTERS, 0, Registers.of(0xFFFF, 0, 0x7FC0, 0));
    awaitSample(device, "Volts", "bad: invalid marker");
    awaitSample(device, "Flow", "bad: the device reports NaN");
    osgi.delete("modbus.tcp.client", client.name());
    await(
        "all bad",
        () ->
            device.samples().stream()
                .allMatch(
                    sample ->
                        sample.value().isEmpty()
                            && sample.reason().orElseThrow().contains("no client")));
  }

  @Test
  void aSlowPointDoesNotWaitItsPeriodToRecover() throws IOException {
    PolledDevice device = poll(MAP, "every=3600000 client=later");
    awaitSample(device, "Volts", "no client");
    osgi.configure(
        "modbus.tcp.client",
        "later",
        "host=127.0.0.1 port=" + port(osgi.service(ModbusServer.class, null)));
    awaitSample(device, "Volts", "230.1");
  }

  @Test
  void writesUndoTheScaleAndCheckRangeAndAccess() throws Exception {
    PolledDevice device = poll(MAP, "");
    List<Integer> functions = new CopyOnWriteArrayList<>();
    try (Subscription trace =
        client.trace(
            frame -> {
              if (frame.isRequest() && frame.pdu()[0] > 4) {
                functions.add((int) frame.pdu()[0]);
              }
            })) {
      device.write("Volts", 23.4);
      device.write("Run", true);
      assertEquals(0, osgi.shell("modbus:set " + device.name() + " Mode 5").status());
      device.write("Pump", "on");
      assertContains(
          "read-only", assertThrows(IllegalArgumentException.class, () -> device.write("Flow", 1)));
      assertContains(
          "allowed 0 to 7",
          assertThrows(IllegalArgumentException.class, () -> device.write("Mode", 8)));
    }
    assertEquals(List.of(6, 22, 22, 5), functions);
    assertEquals(Registers.of(234, 0x8059), memory.registers(Table.HOLDING_REGISTERS, 0, 2));
  }

  @Test
  void aPickyDeviceIsSplitOnceAndItsBitsAreWrittenWithoutFunction22() throws Exception {
    AtomicInteger wideRefusals = new AtomicInteger();
    osgi.register(
        UnitHandler.class,
        new UnitHandler() {
          @Override
          public Registers readHoldingRegisters(Caller caller, int address, int quantity)
              throws ModbusException {
            if (address <= 5 && address + quantity > 5) {
              wideRefusals.addAndGet(quantity > 1 ? 1 : 0);
              throw new DeviceException(2);
            }
            return memory.readHoldingRegisters(caller, address, quantity);
          }

          @Override
          public void writeRegisters(Caller caller, int address, Registers values)
              throws ModbusException {
            memory.writeRegisters(caller, address, values);
          }
        },
        Map.of(UnitHandler.UNIT, 2));
    PolledDevice device =
        poll(
            "name,address\nbit,1.b1\n"
                + IntStream.range(0, 16)
                    .mapToObj(i -> "p" + i + "," + i + "\n")
                    .collect(Collectors.joining()),
            "unit=2");
    int refusals = wideRefusals.get();
    await("more cycles", () -> device.cycles() > 5);
    assertEquals(refusals, wideRefusals.get());
    assertEquals(
        List.of("p5"),
        device.samples().stream()
            .filter(sample -> !sample.good())
            .map(sample -> sample.point().name())
            .toList());
    device.write("bit", 1);
    assertEquals(Registers.of(0x8003), memory.registers(Table.HOLDING_REGISTERS, 1, 1));
  }

  @Test
  void aSinglePollReadsWhatItCanAndIsNotFailedByAWriteOnlyPoint() throws IOException {
    osgi.register(
        UnitHandler.class,
        new UnitHandler() {
          @Override
          public CompletableFuture<?> answerLater(Caller caller, Request<?> request) {
            ReadHoldingRegisters read = (ReadHoldingRegisters) request;
            boolean silent =
                read.address() < 20
                    || (read.address() <= 32 && 32 < read.address() + read.quantity());
            return CompletableFuture.supplyAsync(
                () -> {
                  if (silent) {
                    throw new CompletionException(
                        new DeviceException(DeviceException.GATEWAY_TARGET_FAILED));
                  }
                  return Registers.of(new int[read.quantity()]);
                });
          }
        },
        Map.of(UnitHandler.UNIT, 2));
    String poll =
        "modbus:poll " + client.name() + " --unit 2 --csv " + directory.resolve("map.csv");
    Files.writeString(
        directory.resolve("map.csv"), "name,address\na,0\nb,10\nc,20\nd,30\ne,31\nf,32\ng,33\n");
    assertEquals(
        List.of("c", "d", "e", "g"),
        osgi.shell(poll)
            .out()
            .lines()
            .filter(line -> line.contains(",good,"))
            .map(line -> line.split(",", -1)[1])
            .toList());
    Files.writeString(
        directory.resolve("map.csv"), "name,address,access\ne,31,r\nf,32,w\ng,33,r\n");
    assertEquals(0, osgi.shell(poll).status());
  }

  @Test
  void pointsTellTheirTypesAndASleepingDevicesMarkersAndPaddingAreNoValues() throws IOException {
    memory.set(Table.HOLDING_REGISTERS, 5, Registers.of(0xFFFF, 0x504B, 0x37FF, 0xFFFF));
    PolledDevice device =
        poll(
"""
name,address,type,scale,invalid
alarm,hr:5.b3,bool,,0xFFFF
id,6,string[3],,
n,0,s16,10,
v,0,u16,0.1,
big,0,u64,,
""",
            "");
    assertEquals("alarm = bad: invalid marker 0xFFFF", device.sample("alarm").toString());
    assertEquals("id = PK7", device.sample("id").toString());
    assertEquals(
        List.of(
            "BOOLEAN bool", "TEXT string[3]", "INTEGER int16", "DECIMAL uint16", "DECIMAL uint64"),
        device.samples().stream()
            .map(sample -> sample.point().type() + " " + sample.point().dataType())
            .toList());
  }

  @Test
  void aDeadUnitIsBackedOffAndComesBack() throws IOException {
    client = osgi.client("framing=rtu timeout=100 port=" + port(osgi.server("framing=rtu")));
    PolledDevice dead = poll(MAP, "unit=3");
    await(
        "all bad",
        () ->
            dead.samples().stream()
                .allMatch(sample -> sample.reason().orElse("").contains("no reply")));
    long cycles = dead.cycles();
    long timeouts = client.status().count(Status.Counter.TIMEOUTS);
    await("fifty periods", () -> dead.cycles() >= cycles + 50);
    assertTrue(client.status().count(Status.Counter.TIMEOUTS) - timeouts <= 3);
    osgi.memory("unit=3");
    await("all good", () -> dead.samples().stream().allMatch(Sample::good));
  }

  @Test
  void aSlowCycleIsSkippedAGoodValueGoesStaleAndAWriteWaitsForOneRead() throws Exception {
    ServerSocket listener = osgi.closing(Far.listen());
    client = osgi.client("timeout=60000 port=" + listener.getLocalPort());
    Far far = osgi.closing(Far.of(listener.accept()));
    PolledDevice device =
        osgi.make(
            PolledDevice.class,
            "modbus.poll",
            "every=20 client="
                + client.name()
                + " map="
                + Files.writeString(
                    directory.resolve("map.csv"), "name,address\na,0\nb,10\nc,20\n"));
    far.expect("tttt 0000 0006 01 03 0000 0001");
    far.send("tttt 0000 0005 01 03 02 0007");
    far.expect("tttt 0000 0006 01 03 000A 0001");
    assertEquals("a = 7", device.sample("a").toString());
    Thread writer =
        new Thread(
            new FutureTask<>(
                () -> {
                  device.write("c", 1);
                  return true;
                }));
    writer.start();
    awaitSample(device, "a", "bad: not read for");
    assertTrue(device.skippedCycles() > 0);
    far.send("tttt 0000 0005 01 03 02 0007");
    far.expect("tttt 0000 0006 01 06 0014 0001");
  }

  @Test
  void aBrokenEditKeepsTheLastGoodMapAndAGoodEditTakesEffect() throws IOException {
    PolledDevice device = poll(MAP, "");
    Files.writeString(directory.resolve("map.csv"), MAP + "New,hr:9,quad,,,,\n");
    await("the complaint", () -> device.problem().orElse("").contains("line 7"));
    assertContains("last good one", osgi.shell("modbus:list").out());
    memory.set(Table.HOLDING_REGISTERS, 0, Registers.of(10));
    awaitSample(device, "Volts", "= 1 V");
    Files.writeString(directory.resolve("map.csv"), MAP + "New,hr:9,s16,,,,\n");
    await("the new point", () -> device.samples().size() == 6 && device.problem().isEmpty());
    awaitSample(device, "New", "= 0");
  }

  @Test
  void listenersAndEventAdminHearOfChangesDespiteAStuckListener() throws Exception {
    List<String> heard = new CopyOnWriteArrayList<>();
    List<Object> events = new CopyOnWriteArrayList<>();
    CompletableFuture<Void> release = new CompletableFuture<>();
    osgi.closing(() -> release.complete(null));
    osgi.register(PointListener.class, (device, sample) -> release.join(), Map.of());
    osgi.register(
        PointListener.class,
        (device, sample) -> heard.add(sample.toString()),
        Map.of(PointListener.DEADBAND, 0.5));
    osgi.register(
        PointListener.class,
        (device, sample) -> heard.add("not for this one"),
        Map.of(PointListener.DEVICE, "other"));
    osgi.install("org.apache.felix.eventadmin");
    osgi.register(
        EventHandler.class,
        event -> events.add(event.getProperty("value")),
        Map.of("event.topics", PointListener.TOPIC));
    poll("name,address,scale\nVolts,0,0.1\n", "");
    for (int raw : new int[] {2301, 2304, 2307}) {
      memory.set(Table.HOLDING_REGISTERS, 0, Registers.of(raw));
      await("the event", () -> events.contains(BigDecimal.valueOf(raw, 1)) && !heard.isEmpty());
    }
    await("the listener", () -> heard.size() >= 2);
    assertEquals(List.of("Volts = 230.1", "Volts = 230.7"), heard);
    assertEquals(3, events.size());
  }

  @Test
  void thePollCommandPrintsEachFormatAndFailsOnABadPoint() throws IOException {
    String poll =
        "modbus:poll "
            + client.name()
            + " "
            + Files.writeString(
                directory.resolve("map.csv"),
"""
name,address,type,scale,invalid
\"=SUM(A1),\"\"x\"\"\",0,u16,0.1,
Negative,1,s16,,
Gone,5,u16,,0
""");
    assertEquals(1, osgi.shell(poll).status());
    assertContains("Z,\"'=SUM(A1),\"\"x\"\"\",230.1,,good,", osgi.shell(poll + " --csv").out());
    assertContains("Z,Negative,-32767,,good,", osgi.shell(poll + " --csv").out());
    assertContains(
        "\"point\":\"Gone\",\"value\":null,\"units\":\"\",\"quality\":\"bad\",\"reason\":\"invalid"
            + " marker 0x0\"}",
        osgi.shell(poll + " --json").out());
    assertEquals(
        "{\"address\":\"hr:0\",\"quantity\":6,\"every\":1000,\"points\":3}\n",
        osgi.shell(poll + " --plan --max-gap 3 --json").out());
  }
}
