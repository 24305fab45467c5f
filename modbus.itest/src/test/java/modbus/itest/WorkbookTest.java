package modbus.itest;

import static java.nio.charset.StandardCharsets.UTF_8;
import static modbus.itest.rig.Checks.assertContains;
import static modbus.itest.rig.Checks.await;
import static org.junit.jupiter.api.Assertions.assertEquals;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import modbus.api.poll.MapReader;
import modbus.api.poll.PolledDevice;
import modbus.itest.rig.Osgi;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

/** Maps in .xlsx files, which the test writes part by part. */
@Tag("osgi")
class WorkbookTest {
  @RegisterExtension static final Osgi osgi = new Osgi(true);

  private static final String MAIN =
      " xmlns=\"http://schemas.openxmlformats.org/spreadsheetml/2006/main\"";
  private static final String RELATION =
      "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
  private static final String LIST =
      row(1, "Meter")
          + row(3, "Name", "Address", "Scale")
          + row(4, "Volts, L1", "1200", "0.10000000000000001");

  @TempDir Path directory;

  private static String row(int number, String... cells) {
    return IntStream.range(0, cells.length)
        .mapToObj(
            i ->
                "<c r=\""
                    + (char) ('A' + i)
                    + number
                    + "\""
                    + (cells[i].matches("[0-9.]+")
                        ? "><v>" + cells[i] + "</v></c>"
                        : " t=\"inlineStr\"><is><t>" + cells[i] + "</t></is></c>"))
        .collect(Collectors.joining("", "<row r=\"" + number + "\">", "</row>"));
  }

  private Path workbook(int paddingMegabytes, String... sheets) throws IOException {
    Map<String, String> parts = new TreeMap<>();
    StringBuilder listed = new StringBuilder();
    StringBuilder related = new StringBuilder();
    for (int i = 1; i <= sheets.length; i++) {
      parts.put(
          "xl/worksheets/sheet" + i + ".xml",
          "<worksheet" + MAIN + "><sheetData>" + sheets[i - 1] + "</sheetData></worksheet>");
      listed.append("<sheet name=\"Sheet" + i + "\" sheetId=\"" + i + "\" r:id=\"r" + i + "\"/>");
      related.append(
          "<Relationship Id=\"r"
              + i
              + "\" Type=\""
              + RELATION
              + "/worksheet\" Target=\"worksheets/sheet"
              + i
              + ".xml\"/>");
    }
    parts.put(
        "[Content_Types].xml",
        "<Types><Override PartName=\"/xl/workbook.xml\""
            + " ContentType=\"application/vnd.openxmlformats-officedocument.spreadsheetml.sheet.main+xml\"/></Types>");
    parts.put(
        "xl/workbook.xml",
        "<workbook"
            + MAIN
            + " xmlns:r=\""
            + RELATION
            + "\"><sheets>"
            + listed
            + "</sheets></workbook>");
    parts.put("xl/_rels/workbook.xml.rels", "<Relationships>" + related + "</Relationships>");
    Path file = directory.resolve("map.xlsx");
    try (ZipOutputStream zip = new ZipOutputStream(Files.newOutputStream(file))) {
      zip.setLevel(1);
      for (Map.Entry<String, String> part : parts.entrySet()) {
        zip.putNextEntry(new ZipEntry(part.getKey()));
        zip.write(part.getValue().getBytes(UTF_8));
      }
      for (int i = 0; i < paddingMegabytes; i++) {
        zip.write(new byte[1 << 20]);
      }
    }
    return file;
  }

  private static Osgi.Ran export(Path file, String flags) {
    return osgi.shell("modbus:poll " + file + " --export " + flags);
  }

  @Test
  void theSheetWithAHeaderIsReadOnceTheBundleIsThere() throws Exception {
    Path file = workbook(0, row(1, "Notes"), LIST);
    PolledDevice device = osgi.make(PolledDevice.class, "modbus.poll", "client=none map=" + file);
    assertContains("needs the bundle modbus.xlsx", device.problem());
    osgi.install("modbus.xlsx");
    await("the map", () -> device.samples().size() == 1);
    assertEquals(
        "name,address,type,scale,access\n\"Volts, L1\",hr:1200,uint16,0.1,rw\n",
        export(file, "").out());
  }

  @Test
  void oneOfSeveralSheetsMustBeNamedAndAnErrorHasItsRow() throws Exception {
    osgi.install("modbus.xlsx");
    Path file = workbook(0, LIST, LIST + row(9, "Amps", "nowhere"));
    assertContains("set sheet to one of: 'Sheet1', 'Sheet2'", export(file, "").err());
    assertEquals(0, export(file, "--sheet sheet1").status());
    assertContains("line 9, column 2", export(file, "--sheet 2").err());
  }

  @Test
  void whatIsTooLargeOrDamagedIsRefusedInWords() throws Exception {
    osgi.install("modbus.xlsx");
    assertContains("256 MB unpacked", export(workbook(257, LIST), "").err());
    assertContains(
        "up to 600000 rows", export(workbook(0, LIST + row(600_001, "Far", "1")), "").err());
    byte[] whole = Files.readAllBytes(workbook(0, LIST));
    MapReader reader = osgi.service(MapReader.class, null);
    for (int at = 0; at < whole.length; at++) {
      byte[] damaged = at % 4 == 0 ? Arrays.copyOf(whole, at) : whole.clone();
      damaged = at % 4 == 0 ? damaged : flip(damaged, at);
      Path file = Files.write(directory.resolve("damaged.xlsx"), damaged);
      try {
        assertEquals(
            "\"Volts, L1\",hr:1200,uint16,0.1,rw",
            reader.open(Map.of("map", file)).export().get(1));
      } catch (IllegalArgumentException refused) {
        assertContains("damaged.xlsx: ", refused.getMessage());
      }
    }
  }

  private static byte[] flip(byte[] bytes, int at) {
    bytes[at] ^= 1;
    return bytes;
  }
}
