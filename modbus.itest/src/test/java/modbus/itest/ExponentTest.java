package modbus.itest;

import static modbus.itest.rig.Checks.assertContains;
import static modbus.itest.rig.Checks.await;
import static modbus.itest.rig.Checks.port;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import modbus.api.DeviceException;
import modbus.api.Registers;
import modbus.api.poll.PolledDevice;
import modbus.api.server.Caller;
import modbus.api.server.UnitHandler;
import modbus.itest.rig.Osgi;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Values that a register scales, against a device that changes that register as it runs. */
@Tag("osgi")
class ExponentTest {
  @RegisterExtension static final Osgi osgi = new Osgi(true);

  @TempDir Path directory;
  private final List<String> asked = new CopyOnWriteArrayList<>();
  private final AtomicInteger reads = new AtomicInteger();
  private String client;
  private volatile int exponent = -1;
  private volatile int flipAfterRead;
  private volatile int missing = -1;

  /** Register 0 holds 120 in the scale that registers 5 and 500 give. */
  @BeforeEach
  void serve() {
    osgi.register(
        UnitHandler.class,
        new UnitHandler() {
          @Override
          public Registers readHoldingRegisters(Caller caller, int address, int quantity)
              throws DeviceException {
            asked.add(address + "x" + quantity);
            if (address <= missing && missing < address + quantity) {
              throw new DeviceException(2);
            }
            int power = exponent;
            exponent = reads.incrementAndGet() == flipAfterRead ? -2 : power;
            return Registers.of(
                IntStream.range(address, address + quantity)
                    .map(at -> at == 0 ? (power == -1 ? 1200 : 12_000) : power)
                    .toArray());
          }

          @Override
          public void writeRegisters(Caller caller, int address, Registers values) {
            asked.add("write " + values);
          }
        },
        Map.of(UnitHandler.UNIT, 1));
    client = osgi.client("timeout=20000 port=" + port(osgi.server(""))).name();
  }

  private Path map(String exponentAt) throws IOException {
    return Files.writeString(
        directory.resolve("map.csv"),
        "name,address,exponent,max,labels\nW,hr:0," + exponentAt + ",500,120=Rated\n");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "hr:5|-1|[0x6]",
        "hr:500|-1|[500x1, 0x1, 500x1, 0x1, 500x1]",
        "hr:5|3|[0x6, 5x1, 0x1, 5x1, 0x1, 5x1]"
      })
  void valueAndExponentComeFromOneReplyOrTheExponentIsReadAroundIt(
      String exponentAt, int lacks, String requests) throws IOException {
    flipAfterRead = 1;
    missing = lacks;
    assertContains(
        "\"value\":120,\"units\":\"\",\"quality\":\"good\",\"label\":\"Rated\"}",
        osgi.shell("modbus:poll " + client + " " + map(exponentAt) + " --json").out());
    assertEquals(requests, asked.toString());
  }

  @Test
  void aWriteReadsTheExponentAfreshAndKeepsTheLimits() throws Exception {
    PolledDevice device =
        osgi.make(
            PolledDevice.class,
            "modbus.poll",
            "every=3600000 client=" + client + " map=" + map("hr:5"));
    await("a cycle", () -> device.sample("W").good());
    exponent = -2;
    asked.clear();
    assertEquals(2, osgi.shell("modbus:set " + device.name() + " W 501").status());
    assertThrows(IllegalArgumentException.class, () -> device.write("W", 501));
    assertEquals(0, osgi.shell("modbus:set " + device.name() + " W Rated").status());
    assertEquals(List.of("5x1", "write [12000]"), asked);
  }

  @Test
  void explainShowsColumnsAndRawValuesAndAWarningIsSeenEverywhere() throws IOException {
    Path map =
        Files.writeString(directory.resolve("map.csv"), "name,address,Factor,Colour\nW,0,10,red\n");
    Osgi.Ran explained = osgi.shell("modbus:poll " + client + " " + map + " --explain");
    assertContains("column 3 (Factor): read as scale", explained.out());
    assertContains("column 4 (Colour): ignored", explained.out());
    assertContains("04B0  1200  12000", explained.out());
    assertContains("columns=divisor=3", explained.err());
    assertEquals(
        "name,address,type,scale,access\nW,hr:0,uint16,10,rw\n",
        osgi.shell("modbus:poll " + map + " --export").out());
    osgi.make(PolledDevice.class, "modbus.poll", "client=" + client + " map=" + map);
    assertContains("columns=divisor=3", osgi.shell("modbus:list").out());
    await("the log", () -> osgi.logged("columns=divisor=3").size() == 1);
  }
}
