package modbus.poll.map;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.IntUnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Where a map's columns are: its delimiter, its header, and what {@code columns} says. */
final class Layout {
  /** The header must be among this many rows. */
  private static final int HEAD = 50;

  final char delimiter;

  /** The header, or a row with no cells on the line before the first point. */
  final Row header;

  private final Map<Column, List<Integer>> places = new EnumMap<>(Column.class);
  private final List<String> doubts = new ArrayList<>();
  private final boolean hexAddresses;

  private Layout(char delimiter, Row header, Map<Column, String> given) {
    this.delimiter = delimiter;
    this.header = header;
    given.forEach(
        (column, where) ->
            places.put(
                column,
                where.equals("-")
                    ? List.of()
                    : Arrays.stream(where.split("\\+", -1))
                        .map(part -> locate(column, part.strip()))
                        .toList()));
    Arrays.stream(Column.values())
        .filter(column -> !given.containsKey(column))
        .forEach(this::recognize);
    hexAddresses = heading(Column.ADDRESS).contains("hex");
  }

  static Layout of(String text, MapOptions options) {
    String columns = options.columns();
    Map<Column, String> given = new EnumMap<>(Column.class);
    try {
      MapOptions.pairs(columns).forEach((name, where) -> given.put(Column.named(name), where));
    } catch (IllegalArgumentException e) {
      throw new IllegalArgumentException("bad columns '" + columns + "': " + e.getMessage(), e);
    }
    Layout best = null;
    for (char delimiter : new char[] {',', ';', '\t', '|'}) {
      List<Row> head = new ArrayList<>();
      var unusedUntilLoading =
          Row.read(text, delimiter, row -> head.add(row) && head.size() < HEAD);
      Layout layout = find(delimiter, head, given);
      best =
          layout != null && (best == null || layout.header.line() < best.header.line())
              ? layout
              : best;
    }
    if (best == null) {
      throw new IllegalArgumentException(
          "line 1: no header with a name and an address column was found; say where they are, such"
              + " as columns=name=1,address=2");
    }
    best.doubts.addAll(new SuspectColumns(best, text, given.keySet()).all(options));
    if (!best.doubts.isEmpty()) {
      throw new IllegalArgumentException(
          "line " + Math.max(1, best.header.line()) + ": " + String.join("; ", best.doubts));
    }
    return best;
  }

  private static @Nullable Layout find(char delimiter, List<Row> head, Map<Column, String> given) {
    boolean byNumber = given.getOrDefault(Column.ADDRESS, "").matches("[0-9]+");
    Row previous = new Row(0, List.of());
    for (Row row : head) {
      Layout layout = new Layout(delimiter, byNumber ? previous : row, given);
      // With numbered columns, the first point is the first row with a digit in its address.
      if (layout.has(Column.NAME)
          && layout.has(Column.ADDRESS)
          && (!byNumber || layout.text(row, Column.ADDRESS).matches("[^(\\[]*[0-9].*"))) {
        return layout;
      }
      previous = row;
    }
    return null;
  }

  private int locate(Column column, String where) {
    int index =
        where.matches("[0-9]{1,4}")
            ? Integer.parseInt(where) - 1
            : header.cells().stream().map(Synonyms::plain).toList().indexOf(Synonyms.plain(where));
    if (index < 0) {
      doubts.add("columns puts " + column + " in '" + where + "', which the file lacks");
    }
    return index;
  }

  private void recognize(Column column) {
    IntUnaryOperator rank = index -> column.rank(header.cell(index));
    List<Integer> fitting =
        free()
            .filter(index -> rank.applyAsInt(index) >= 0)
            .boxed()
            .sorted(Comparator.comparingInt(rank::applyAsInt))
            .toList();
    if (fitting.size() > 1 && rank.applyAsInt(fitting.get(0)) == rank.applyAsInt(fitting.get(1))) {
      doubts.add(
          "columns "
              + (fitting.get(0) + 1)
              + " and "
              + (fitting.get(1) + 1)
              + " could both be the "
              + column
              + "; choose one, such as columns="
              + column
              + "="
              + (fitting.get(0) + 1));
    }
    places.put(column, fitting.stream().limit(1).toList());
  }

  /** The columns that are not used. */
  IntStream free() {
    return IntStream.range(0, header.cells().size())
        .filter(index -> places.values().stream().noneMatch(taken -> taken.contains(index)));
  }

  boolean has(Column column) {
    List<Integer> place = places(column);
    return !place.isEmpty() && !place.contains(-1);
  }

  String text(Row row, Column column) {
    List<Integer> place = places(column);
    return place.size() == 1
        ? row.cell(place.get(0))
        : place.stream().map(row::cell).collect(Collectors.joining(" ")).strip();
  }

  /** The address, with what the heading and a bit column add to it. */
  String address(Row row) {
    String address = text(row, Column.ADDRESS);
    String bit = text(row, Column.BIT);
    return (hexAddresses
            ? address.replaceAll("(?i)(^|[-~] ?)([0-9a-f]+)(?=$|[-~. ])", "$10x$2")
            : address)
        + (Synonyms.blank(bit) ? "" : ".b" + bit);
  }

  /** A column's heading in lower case, or an empty string. */
  String heading(Column column) {
    return has(column) ? header.cell(places(column).get(0)).toLowerCase(Locale.ROOT) : "";
  }

  /** Names a column for an error. */
  String title(Column column) {
    if (!has(column)) {
      return "column " + column;
    }
    int index = places(column).get(0);
    return "column "
        + (index + 1)
        + " ("
        + (header.cell(index).isEmpty() ? column : header.cell(index))
        + ")";
  }

  private List<Integer> places(Column column) {
    return places.getOrDefault(column, List.of());
  }
}
