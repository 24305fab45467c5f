package modbus.poll.map;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.text.Normalizer;
import java.util.List;
import java.util.OptionalLong;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVParser;
import org.apache.commons.csv.CSVRecord;

/** A row that has some text, with its cells trimmed, and the line on which it starts. */
record Row(long line, List<String> cells) {
  private static final Pattern SPACES = Pattern.compile("[\\s\\h\\v]+");

  String cell(int index) {
    return index < cells.size() ? cells.get(index) : "";
  }

  /**
   * Passes rows on until the taker returns false. Returns the line of a quote that never closes, if
   * it meets one.
   */
  static OptionalLong read(String text, char delimiter, Predicate<Row> taker) {
    CSVFormat format =
        CSVFormat.DEFAULT
            .builder()
            .setDelimiter(delimiter)
            .setIgnoreEmptyLines(false)
            .setIgnoreSurroundingSpaces(true)
            .setTrailingData(true)
            .get();
    long line = 1;
    try (CSVParser parser = CSVParser.parse(text, format)) {
      for (CSVRecord record : parser) {
        Row row = new Row(line, record.stream().map(Row::tidy).toList());
        boolean comment = row.cell(0).startsWith("#") && row.cell(0).length() > 1;
        if (!comment && !row.cells().stream().allMatch(String::isEmpty) && !taker.test(row)) {
          break;
        }
        line = parser.getCurrentLineNumber() + 1;
      }
      return OptionalLong.empty();
    } catch (IOException | UncheckedIOException e) {
      return OptionalLong.of(line);
    }
  }

  private static String tidy(String cell) {
    return SPACES
        .matcher(Normalizer.normalize(cell, Normalizer.Form.NFC).replace("\u200B", ""))
        .replaceAll(" ")
        .strip();
  }
}
