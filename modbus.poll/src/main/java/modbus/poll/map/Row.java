package modbus.poll.map;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.text.Normalizer;
import java.util.List;
import java.util.OptionalLong;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVParser;
import org.apache.commons.csv.CSVRecord;

/** A row that has some text, with its cells trimmed, and the line on which it starts. */
record Row(long line, List<String> cells, List<String> innerLines) {
  static final Row NONE = new Row(0, List.of(), List.of());

  private static final Pattern SPACES = Pattern.compile("[\\s\\h\\v]+");

  /** Whether it starts with #. A cell that is only that sign is a heading for row numbers. */
  boolean remark() {
    return cell(0).startsWith("#") && cell(0).length() > 1;
  }

  /** Returns the lines inside its quotes, as the rows that they would be without them. */
  List<Row> swallowed(char delimiter) {
    return innerLines.stream()
        .map(
            inner ->
                new Row(
                    line,
                    Stream.of(inner.split(Pattern.quote("" + delimiter), -1))
                        .map(Row::tidy)
                        .toList(),
                    List.of()))
        .toList();
  }

  String cell(int index) {
    return index >= 0 && index < cells.size() ? cells.get(index) : "";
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
        boolean severalLines = parser.getCurrentLineNumber() > line;
        Row row =
            new Row(
                line,
                record.stream().map(Row::tidy).toList(),
                severalLines
                    ? record.stream().flatMap(cell -> cell.lines().skip(1)).toList()
                    : List.of());
        if (!row.cells().stream().allMatch(String::isEmpty) && !taker.test(row)) {
          break;
        }
        line = parser.getCurrentLineNumber() + 1;
      }
      return OptionalLong.empty();
    } catch (IOException | UncheckedIOException e) {
      return OptionalLong.of(line);
    }
  }

  /** Takes the quotes out of remarks where one would open and swallow the rows below. */
  static String withoutStrayQuotes(String text, char delimiter) {
    if (!text.contains("#") || !text.contains("\"")) {
      return text;
    }
    char[] chars = text.toCharArray();
    boolean remark = false;
    boolean lineStart = true;
    boolean cellStart = true;
    for (int at = 0; at < chars.length; at++) {
      char c = chars[at];
      if (c == '"' && cellStart) {
        int close = text.indexOf('"', at + 1);
        while (close >= 0 && text.startsWith("\"\"", close)) {
          close = text.indexOf('"', close + 2);
        }
        if (remark
            && (close < 0
                || text.substring(at, close)
                    .lines()
                    .skip(1)
                    .anyMatch(
                        inner ->
                            inner.indexOf(delimiter) >= 0
                                && inner.chars().anyMatch(Character::isDigit)))) {
          chars[at] = '\'';
        } else {
          at = close < 0 ? chars.length : close;
        }
      }
      boolean newLine = c == '\n' || c == '\r';
      boolean space = c == ' ' || (c == '\t' && delimiter != '\t');
      remark =
          !newLine
              && (remark
                  || (lineStart
                      && c == '#'
                      && at + 1 < chars.length
                      && chars[at + 1] != delimiter));
      lineStart = newLine || (lineStart && space);
      cellStart = newLine || c == delimiter || (cellStart && space);
    }
    return new String(chars);
  }

  private static String tidy(String cell) {
    if (cell.chars().allMatch(c -> c > ' ' && c <= '~')) {
      return cell;
    }
    return SPACES
        .matcher(Normalizer.normalize(cell, Normalizer.Form.NFC).replace("\u200B", ""))
        .replaceAll(" ")
        .strip();
  }
}
