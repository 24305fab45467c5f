package modbus.poll.map;

import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import java.util.function.ToIntFunction;

/** Signs that reading a map by its known headings alone would give wrong values. */
final class SuspectColumns {
  private static final int SAMPLE = 50;

  private final Layout layout;
  private final Set<Column> given;
  private final List<Row> rows = new ArrayList<>();
  private final List<String> found = new ArrayList<>();

  /** There is no doubt of the columns that the user has given. */
  SuspectColumns(Layout layout, String text, Set<Column> given) {
    this.layout = layout;
    this.given = given;
    var unusedUntilLoading =
        Row.read(
            text,
            layout.delimiter,
            row -> row.line() <= layout.header.line() || (rows.add(row) && rows.size() < SAMPLE));
  }

  List<String> all(MapOptions options) {
    layout.free().forEach(index -> ofIgnoredColumn(index, options));
    if (options.addressBase().equals("auto")
        && Synonyms.plain(layout.heading(Column.ADDRESS)).matches(".*(1based|onebased|base1).*")) {
      found.add(layout.title(Column.ADDRESS) + " seems to count from 1; set address.base");
    }
    if (!given.contains(Column.OFFSET) && offsetFollowsAddress()) {
      found.add(
          layout.title(Column.OFFSET)
              + " follows the address, so it may be no offset of the value; set columns=offset=- to"
              + " ignore it");
    }
    return found;
  }

  private void ofIgnoredColumn(int index, MapOptions options) {
    String heading = Synonyms.plain(layout.header.cell(index));
    boolean unscaled = open(Column.SCALE) && open(Column.DIVISOR);
    if (open(Column.TABLE)
        && options.table().isEmpty()
        && mostly(index, SuspectColumns::tableWord)) {
      doubt(index, "seems to hold tables", Column.TABLE);
    } else if (open(Column.TYPE)
        && (heading.matches(".*typ.*|size|length|len|words|registers")
            || mostly(index, PointType::known))) {
      doubt(index, "seems to tell types", Column.TYPE);
    } else if (open(Column.ORDER) && heading.matches(".*(swap|endian).*")) {
      doubt(index, "seems to tell the word order", Column.ORDER);
    } else if (unscaled
        && (heading.matches(".*(gain|scal|fa[ck]tor|multipl|divis|coeffic).*")
            || (heading.startsWith("decimal") && !onlyFloats()))) {
      doubt(index, "could multiply, or divide (columns=divisor=" + (index + 1) + ")", Column.SCALE);
    }
  }

  private void doubt(int index, String what, Column column) {
    found.add(
        "column "
            + (index + 1)
            + " ("
            + layout.header.cell(index)
            + ") "
            + what
            + "; set columns="
            + column
            + "="
            + (index + 1)
            + " to use it, or columns="
            + column
            + "=- to ignore it");
  }

  private boolean open(Column column) {
    return !layout.has(column) && !given.contains(column);
  }

  private boolean mostly(int index, Predicate<String> test) {
    return 2 * rows.stream().filter(row -> test.test(row.cell(index))).count() > rows.size();
  }

  private boolean onlyFloats() {
    return rows.stream()
        .allMatch(
            row -> Synonyms.plain(layout.text(row, Column.TYPE)).matches("f.*|l?real.*|double"));
  }

  private static boolean tableWord(String cell) {
    return Synonyms.plain(cell)
        .matches("(holding|input|coil|discrete)(input|reg(ister)?)?s?|hr|ir|fc0?[1-4]");
  }

  private boolean offsetFollowsAddress() {
    List<Row> numeric =
        rows.stream()
            .filter(
                row ->
                    (layout.text(row, Column.ADDRESS) + " " + layout.text(row, Column.OFFSET))
                        .matches("[0-9]{1,6} [0-9]{1,6}"))
            .toList();
    ToIntFunction<Row> offset = row -> Integer.parseInt(layout.text(row, Column.OFFSET));
    return numeric.stream().mapToInt(offset).distinct().count() > 1
        && numeric.stream()
                .mapToInt(
                    row ->
                        Integer.parseInt(layout.text(row, Column.ADDRESS)) - offset.applyAsInt(row))
                .distinct()
                .count()
            == 1;
  }
}
