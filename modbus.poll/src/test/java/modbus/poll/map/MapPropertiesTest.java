package modbus.poll.map;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import modbus.common.text.CsvCell;
import modbus.poll.plan.Planner;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Seeded maps, written out in every dialect and damaged in every place. */
class MapPropertiesTest {
  private static final List<List<String>> TYPES =
      List.of(
          List.of("uint16", "U16", "WORD", "uint16be"),
          List.of("int16", "S16", "SHORT"),
          List.of("uint32", "DWORD", "uint32be"),
          List.of("int64", "LINT"),
          List.of("float32", "REAL", "Float"),
          List.of("signmag16", "SM16"),
          List.of("bcd16", "BCD"));
  private static final List<List<String>> HEADINGS =
      List.of(
          List.of("name", "Tag Name", "Title"),
          List.of("address", "Register", "Start Address"),
          List.of("table", "FC", "Kind"),
          List.of("type", "Data Type"),
          List.of("order", "Word Order"),
          List.of("scale", "Multiplier", "Transform"),
          List.of("units", "UoM"),
          List.of("access", "R/W", "Mode"),
          List.of("labels", "States"),
          List.of("min", "Min. value"),
          List.of("exponent", "SF"));

  @TempDir Path directory;

  /** The same seed gives the same points, whatever the dialect. */
  private static byte[] write(int seed, Random dialect) {
    Random points = new Random(seed);
    List<String> headings = HEADINGS.stream().map(choices -> pick(choices, dialect)).toList();
    String delimiter = pick(List.of(",", ";", "\t", "|"), dialect);
    boolean references = dialect.nextBoolean();
    List<List<String>> rows = new ArrayList<>(List.of(headings));
    rows.add(
        List.of(
            "V_SF",
            references ? "400901" : "900",
            "holding",
            "int16",
            "",
            "",
            "",
            "r",
            "",
            "",
            ""));
    for (int i = points.nextInt(8); i >= 0; i--) {
      boolean input = points.nextBoolean();
      int address = 10 * i + points.nextInt(5);
      String scale = pick(List.of("", "0.1", "0.25", "2"), points);
      rows.add(
          List.of(
              pick(List.of("Débit ", "a,b;c|", "\"q\" ", "=x"), points) + i,
              references
                  ? "" + ((input ? 300_001 : 400_001) + address)
                  : pick(List.of("" + address, "0x" + Integer.toHexString(address)), dialect),
              pick(
                  input
                      ? List.of("input", "MODBUS_INPUT_REGISTER", "FC04")
                      : List.of("holding", "Holding Registers", "FC3"),
                  dialect),
              pick(pick(TYPES, points), dialect),
              pick(List.of("", "CDAB", "DCBA"), points),
              scale.isEmpty()
                  ? ""
                  : headings.contains("Transform")
                      ? pick(List.of("scale(" + scale + ")", "x * " + scale), dialect)
                      : scale.replace(".", pick(List.of(".", ","), dialect)),
              pick(List.of("", "°C", "m3/h"), points),
              pick(
                  !input && points.nextBoolean() ? List.of("rw", "R/W") : List.of("r", "RO"),
                  dialect),
              points.nextInt(3) > 0
                  ? ""
                  : pick(
                      List.of("0=Off; 1=On", "0: Off, 1: On", "{\"0\": \"Off\", \"1\": \"On\"}"),
                      dialect),
              pick(List.of("", "-5"), points),
              pick(List.of("", "", "V_SF"), points)));
    }
    List<Integer> order = new ArrayList<>(IntStream.range(0, headings.size()).boxed().toList());
    Collections.shuffle(order, dialect);
    String end = pick(List.of("\n", "\r\n", "\r"), dialect);
    String text =
        pick(List.of("", "Register list" + end, "# a \"remark" + end + end), dialect)
            + rows.stream()
                .map(
                    row ->
                        order.stream()
                            .map(row::get)
                            .map(CsvCell::quoted)
                            .collect(Collectors.joining(delimiter, "", end)))
                .collect(Collectors.joining());
    return text.getBytes(
        Charset.forName(pick(List.of("UTF-8", "UTF-16", "windows-1252"), dialect)));
  }

  private static <T> T pick(List<T> choices, Random random) {
    return choices.get(random.nextInt(choices.size()));
  }

  @Test
  void everyDialectAndTheExportGiveTheSamePoints() throws IOException {
    for (int seed = 0; seed < 100; seed++) {
      RegisterMap first = Maps.load(directory, write(seed, new Random(0)));
      assertEquals(
          first.points(),
          Maps.load(directory, String.join("\n", first.export()).getBytes(UTF_8)).points());
      for (int dialect = 1; dialect < 5; dialect++) {
        RegisterMap other =
            Maps.load(directory, write(seed, new Random(7919L * (5 * seed + dialect))));
        assertEquals(first.export(), other.export(), "seed " + seed);
        assertEquals(first.points(), other.points());
      }
    }
  }

  @Test
  void aFileCutOrDamagedAtAnyByteIsReadOrRefusedInWords() throws IOException {
    Random random = new Random(1);
    int[] readAndRefused = new int[2];
    for (int seed = 0; seed < 3; seed++) {
      byte[] whole = write(seed, random);
      for (int at = 0; at < whole.length; at++) {
        byte[] damaged = whole.clone();
        damaged[at] =
            (byte)
                (random.nextBoolean()
                    ? random.nextInt()
                    : "\",;\n#.-0(*[=".charAt(random.nextInt(12)));
        for (byte[] file : List.of(damaged, Arrays.copyOf(whole, at))) {
          try {
            RegisterMap map = Maps.load(directory, file);
            assertEquals(
                map.points().size() + 1,
                new Planner(0, 125, 2000, 1000, true).plan(map).map.export().size());
            readAndRefused[0]++;
          } catch (IllegalArgumentException refused) {
            assertTrue(refused.getMessage().startsWith(directory.toString()), refused::toString);
            readAndRefused[1]++;
          }
        }
      }
    }
    assertTrue(readAndRefused[0] > 100 && readAndRefused[1] > 100);
  }
}
