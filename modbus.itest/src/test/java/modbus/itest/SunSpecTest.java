package modbus.itest;

import static modbus.itest.rig.Checks.assertContains;
import static modbus.itest.rig.Checks.port;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;
import modbus.api.Registers;
import modbus.api.Table;
import modbus.api.server.MemoryUnit;
import modbus.itest.rig.Osgi;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** From a device's own list of models to polled values. */
@Tag("osgi")
class SunSpecTest {
  @RegisterExtension static final Osgi osgi = new Osgi(true);

  private static final String MODEL =
      """
      {"id": 900, "group": {"name": "test", "points": [
        {"name": "ID", "type": "uint16", "size": 1}, {"name": "L", "type": "uint16", "size": 1},
        {"name": "St", "type": "enum16", "size": 1, "access": "RW", "symbols": [{"name": "OFF", "value": 1}, {"name": "MPPT", "value": 4}]},
        {"name": "N", "type": "count", "size": 1}, {"name": "W_SF", "type": "sunssf", "size": 1}, {"name": "Pad", "type": "pad", "size": 1}],
       "groups": [{"name": "module", "count": 0, "points": [{"name": "W", "type": "int16", "size": 1, "sf": "W_SF", "units": "W"}],
         "groups": [{"name": "pt", "count": "N", "points": [{"name": "V", "type": "uint16", "size": 1, "sf": -1}]}]}]}}
      """;

  @TempDir Path directory;
  private MemoryUnit memory;
  private String client;

  @BeforeEach
  void serve() throws IOException {
    memory = osgi.memory("");
    client = osgi.client("timeout=20000 port=" + port(osgi.server(""))).name();
    Files.writeString(directory.resolve("model_900.json"), MODEL);
  }

  @ParameterizedTest
  @ValueSource(ints = {40_000, 0, 50_000})
  void itsMapIsPolledUnchanged(int base) throws IOException {
    memory.set(
        Table.HOLDING_REGISTERS,
        base,
        Registers.of(
            0x5375, 0x6E53, 900, 8, 4, 1, -2, 0, 12_340, 2301, 0x8000, 0xFFFF, 77, 1, 0, 900, 4, 1,
            0, 0x8000, 0, 0xFFFF, 0));
    Osgi.Ran walked = osgi.shell("modbus:sunspec " + client + " --models " + directory);
    assertContains("model 77 at hr:" + (base + 12) + " is skipped", walked.err());
    Osgi.Ran polled =
        osgi.shell(
            "modbus:poll "
                + client
                + " --json "
                + Files.writeString(directory.resolve("map.csv"), walked.out()));
    assertFalse(polled.err().contains("warning"), polled::err);
    for (String sample :
        List.of(
            "900.St\",\"value\":4,\"units\":\"\",\"quality\":\"good\",\"label\":\"MPPT\"",
            "900.module.1.W\",\"value\":123.4,\"units\":\"W\"",
            "900.module.1.pt.1.V\",\"value\":230.1",
            "900.module.2.W\",\"value\":null",
            "900.module.2.pt.1.V\",\"value\":null",
            "900_2.St\",\"value\":1",
            "900_2.W_SF\",\"value\":null")) {
      assertContains(sample, polled.out());
    }
  }

  @Test
  void withNoDefinitionsItListsTheModelsOfAChainThatItCuts() {
    assertContains("no SunSpec marker", osgi.shell("modbus:sunspec " + client).err());
    memory.set(
        Table.HOLDING_REGISTERS,
        40_000,
        Registers.of(0x5375, 0x6E53)
            .concat(Registers.of(IntStream.range(0, 900).map(i -> 1).toArray())));
    Osgi.Ran listed = osgi.shell("modbus:sunspec " + client + " --json");
    assertEquals(256, listed.out().lines().count());
    assertContains("{\"model\":1,\"address\":\"hr:40002\",\"length\":1}", listed.out());
    assertContains("after 256 models", listed.err());
    assertContains("github.com/sunspec/models", listed.err());
  }
}
