package modbus.poll.map;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.IntUnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Where a map's columns are: by its header, by what {@code columns} says, and by their cells. */
final class Layout {
  final char delimiter;

  /** The header, or a row with no cells on the line before the first point. */
  final Row header;

  /** What is wrong with the header or with {@code columns}. */
  final List<String> problems = new ArrayList<>();

  // What the survey has found out about the cells.
  int lengthOfRegister = 1;
  boolean endExcluded;
  boolean zeroFractions;
  boolean bareExponentAddresses;
  final Set<String> doubleWords = new HashSet<>();

  private final Map<Column, List<Integer>> places = new EnumMap<>(Column.class);
  private final Set<Column> given;
  private final Set<Column> adopted = EnumSet.noneOf(Column.class);
  private final boolean hexAddresses;
  private @Nullable Layout byHeadings;

  Layout(char delimiter, Row header, Map<Column, String> given, boolean widely) {
    this.delimiter = delimiter;
    this.header = header;
    this.given = given.keySet();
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
        .filter(column -> column.decidedByHeading() && !given.containsKey(column))
        .forEach(column -> recognize(column, widely));
    hexAddresses = heading(Column.ADDRESS).contains("hex");
  }

  private Layout(Layout full) {
    delimiter = full.delimiter;
    header = full.header;
    given = full.given;
    hexAddresses = full.hexAddresses;
    zeroFractions = full.zeroFractions;
    places.putAll(full.places);
    places.keySet().removeAll(full.adopted);
  }

  /** Returns the layout without the columns that were adopted for their cells, if there are any. */
  Optional<Layout> withoutAdopted() {
    if (byHeadings == null && !adopted.isEmpty()) {
      byHeadings = new Layout(this);
    }
    return Optional.ofNullable(byHeadings);
  }

  /** Returns a column by its heading or number, or -1. */
  int indexOf(String where) {
    return where.matches("[0-9]{1,4}")
        ? Integer.parseInt(where) - 1
        : header.cells().stream().map(Synonyms::plain).toList().indexOf(Synonyms.plain(where));
  }

  private int locate(Column column, String where) {
    int index = indexOf(where);
    if (index < 0) {
      problems.add("columns puts " + column + " in '" + where + "', which the file lacks");
    }
    return index;
  }

  private void recognize(Column column, boolean widely) {
    IntUnaryOperator rank = index -> column.rank(header.cell(index), widely);
    List<Integer> fitting =
        IntStream.range(0, header.cells().size())
            .filter(index -> free(index) && rank.applyAsInt(index) >= 0)
            .boxed()
            .sorted(Comparator.comparingInt(rank::applyAsInt))
            .toList();
    if (fitting.size() > 1 && rank.applyAsInt(fitting.get(0)) == rank.applyAsInt(fitting.get(1))) {
      problems.add(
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

  /**
   * Uses a column for its cells. It cannot keep a map from opening: see {@link #withoutAdopted}.
   */
  void adopt(Column column, int index) {
    places.put(column, List.of(index));
    adopted.add(column);
  }

  /** Gives a role to another column, or to none. */
  void move(Column column, List<Integer> place) {
    places.put(column, place);
  }

  boolean adopted(Column column) {
    return adopted.contains(column);
  }

  boolean given(Column column) {
    return given.contains(column);
  }

  /** Whether no column has this role, and the user has not said that there is none. */
  boolean open(Column column) {
    return !has(column) && !given(column);
  }

  boolean free(int index) {
    return places.values().stream().noneMatch(taken -> taken.contains(index));
  }

  List<Column> roles(int index) {
    return places.keySet().stream().filter(column -> places(column).contains(index)).toList();
  }

  boolean has(Column column) {
    List<Integer> place = places(column);
    return !place.isEmpty() && !place.contains(-1);
  }

  int index(Column column) {
    return has(column) ? places(column).get(0) : -1;
  }

  String text(Row row, Column column) {
    List<Integer> place = places(column);
    return place.size() <= 1
        ? row.cell(index(column))
        : place.stream().map(row::cell).collect(Collectors.joining(" ")).strip();
  }

  /** The address, with what the heading and a bit column add to it. */
  String address(Row row) {
    String bit = text(row, Column.BIT);
    return asAddress(text(row, Column.ADDRESS))
        + (Synonyms.blank(bit) ? "" : ".b" + bit.replaceFirst("\\.0+$", ""));
  }

  /** Reads a cell as the address column's are read. */
  String asAddress(String cell) {
    return hexAddresses
        ? cell.replaceAll("(?i)(^|[-~] ?)([0-9a-f]+)(?=$|[-~. ])", "$10x$2")
        : zeroFractions ? cell.replaceFirst("^([0-9]+)[.,]0{1,2}$", "$1") : cell;
  }

  /** A column's heading in lower case, or an empty string. */
  String heading(Column column) {
    return header.cell(index(column)).toLowerCase(Locale.ROOT);
  }

  /** Names a column for a message. */
  String title(Column column) {
    return !has(column)
        ? "column " + column
        : header.cell(index(column)).isEmpty()
            ? title(index(column)) + " (" + column + ")"
            : title(index(column));
  }

  /** Words a doubt of an ignored column, with the two settings that decide it. */
  String choice(int index, String what, Column column) {
    return title(index)
        + " "
        + what
        + "; set columns="
        + column
        + "="
        + (index + 1)
        + " to use it, or columns="
        + column
        + "="
        + (has(column) ? "" + (index(column) + 1) : "-")
        + " to ignore it";
  }

  String title(int index) {
    return "column "
        + (index + 1)
        + (header.cell(index).isEmpty() ? "" : " (" + header.cell(index) + ")");
  }

  private List<Integer> places(Column column) {
    return places.getOrDefault(column, List.of());
  }
}
