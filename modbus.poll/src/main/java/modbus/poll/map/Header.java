package modbus.poll.map;

import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Finds a map's delimiter and header. */
final class Header {
  /** The header must be among this many rows. */
  static final int MAX_ROWS = 50;

  static final List<Character> DELIMITERS = List.of(',', ';', '\t', '|');

  private Header() {}

  static Optional<Layout> find(String text, MapOptions options) {
    Map<Column, String> given = new EnumMap<>(Column.class);
    try {
      VendorWords.parse(options.columns)
          .meanings()
          .forEach((name, where) -> given.put(Column.named(name), where));
    } catch (IllegalArgumentException e) {
      throw new IllegalArgumentException(
          "bad columns '" + options.columns + "': " + e.getMessage(), e);
    }
    return find(text, given, false).or(() -> find(text, given, true));
  }

  private static Optional<Layout> find(String text, Map<Column, String> given, boolean widely) {
    return DELIMITERS.stream()
        .flatMap(delimiter -> find(delimiter, head(text, delimiter), given, widely).stream())
        .reduce((best, other) -> other.header.line() < best.header.line() ? other : best);
  }

  static List<Row> head(String text, char delimiter) {
    List<Row> head = new ArrayList<>();
    var unusedUntilLoading =
        Row.read(
            Row.withoutStrayQuotes(text, delimiter),
            delimiter,
            row -> row.remark() || (head.add(row) && head.size() < MAX_ROWS));
    return head;
  }

  private static Optional<Layout> find(
      char delimiter, List<Row> head, Map<Column, String> given, boolean widely) {
    boolean byNumber = given.getOrDefault(Column.ADDRESS, "").matches("[0-9]+");
    Row previous = Row.NONE;
    for (Row row : head) {
      Layout layout = new Layout(delimiter, byNumber ? previous : row, given, widely);
      // With numbered columns, the first point is the first row with a digit in its address.
      if (layout.has(Column.NAME)
          && layout.has(Column.ADDRESS)
          && (!byNumber || layout.text(row, Column.ADDRESS).matches("[^(\\[]*[0-9].*"))) {
        return Optional.of(layout);
      }
      previous = row;
    }
    return Optional.empty();
  }
}
