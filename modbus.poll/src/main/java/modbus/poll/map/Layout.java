package modbus.poll.map;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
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
  }

  static Layout of(String text, String columns) {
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
    best.doubtStrangers(text, given.keySet());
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
            : header.cells().stream().map(Words::plain).toList().indexOf(Words.plain(where));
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

  /** Ignoring a column that holds the types or the scale would give wrong values. */
  private void doubtStrangers(String text, Set<Column> given) {
    List<Row> rows = new ArrayList<>();
    var unusedUntilLoading =
        Row.read(
            text,
            delimiter,
            row -> row.line() <= header.line() || (rows.add(row) && rows.size() < HEAD));
    free()
        .forEach(
            index -> {
              String title = "column " + (index + 1) + " (" + header.cell(index) + ")";
              if (!has(Column.TYPE)
                  && !given.contains(Column.TYPE)
                  && (Words.plain(header.cell(index)).contains("typ")
                      || 2 * rows.stream().filter(row -> PointType.known(row.cell(index))).count()
                          > rows.size())) {
                doubts.add(
                    title
                        + " seems to hold types; set columns=type="
                        + (index + 1)
                        + ", or columns=type=- to ignore it");
              }
              if (!has(Column.SCALE)
                  && !has(Column.DIVISOR)
                  && !given.contains(Column.SCALE)
                  && Words.plain(header.cell(index))
                      .matches(".*(gain|scal|fa[ck]tor|multipl|divis|coeffic).*")) {
                doubts.add(
                    title
                        + " could multiply or divide; set columns=scale="
                        + (index + 1)
                        + " or columns=divisor="
                        + (index + 1)
                        + ", or columns=scale=- to ignore it");
              }
            });
  }

  private IntStream free() {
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
