package modbus.poll.map;

import java.util.Collections;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;

/** Advises {@code columns} for a map whose header is missing or unknown, by its cells alone. */
final class ColumnGuess {
  private final List<Cells> columns;
  private final Set<Integer> taken = new HashSet<>();
  private final Findings findings;

  private ColumnGuess(List<Cells> columns, Findings findings) {
    this.columns = columns;
    this.findings = findings;
  }

  static void refuse(String text, Findings findings) {
    char delimiter =
        Collections.max(
            Header.DELIMITERS,
            Comparator.comparingInt(
                each ->
                    Header.head(text, each).stream().mapToInt(row -> row.cells().size()).sum()));
    Row widest =
        Header.head(text, delimiter).stream()
            .reduce((best, row) -> row.cells().size() > best.cells().size() ? row : best)
            .orElse(Row.NONE);
    List<Cells> columns =
        Cells.survey(
            widest.cells().size(),
            taker ->
                Row.read(
                    text,
                    delimiter,
                    row -> {
                      if (!row.remark() && row.line() > widest.line()) {
                        taker.accept(row);
                      }
                      return true;
                    }));
    findings.error(
        widest.line(),
        "no header with a name and an address column was found; this line has "
            + Cells.quote(widest.cells(), 20)
            + "; say where they are, such as columns=name=1,address=2");
    new ColumnGuess(columns, findings).advise();
  }

  private void advise() {
    // A column of row numbers looks like addresses too.
    Predicate<Cells> addresses =
        cells -> cells.share(AddressCell::fits) > 0.9 && cells.filled() > 0.9;
    Optional<Cells> address = best(addresses);
    boolean rival =
        address.isPresent()
            && columns.stream()
                    .filter(addresses)
                    .filter(cells -> cells.distinct() == address.get().distinct())
                    .count()
                > 1;
    Optional<Cells> type = best(cells -> cells.share(PointType::known) > 0.8);
    Optional<Cells> table = best(cells -> cells.all(Synonyms::namesTable));
    Optional<Cells> access = best(cells -> cells.all(Synonyms::namesAccess) && !cells.all("w"));
    Optional<Cells> units = best(cells -> cells.share(UnitsCell::wellKnown) > 0.3);
    Optional<Cells> name =
        best(
            cells ->
                cells.share(cell -> cell.length() > 1 && !Synonyms.isNumber(cell)) > 0.9
                    && cells.filled() > 0.9);
    if (address.isEmpty() || name.isEmpty() || rival) {
      return;
    }
    // Names that repeat are often told apart by a group before them.
    int before = name.get().index - 1;
    boolean grouped =
        name.get().distinct() < address.get().distinct()
            && before >= 0
            && !taken.contains(before)
            && columns.get(before).filled() > 0.9
            && columns.get(before).share(Synonyms::isNumber) == 0;
    findings.advise(
        "columns", "name=" + (grouped ? (before + 1) + "+" : "") + (name.get().index + 1));
    advise(Column.ADDRESS, address);
    advise(Column.TYPE, type);
    advise(Column.TABLE, table);
    advise(Column.ACCESS, access);
    advise(Column.UNITS, units);
  }

  private void advise(Column column, Optional<Cells> cells) {
    cells.ifPresent(found -> findings.advise("columns", column + "=" + (found.index + 1)));
  }

  /** Takes the fitting column with the most different cells. */
  private Optional<Cells> best(Predicate<Cells> fits) {
    Optional<Cells> best =
        columns.stream()
            .filter(cells -> !taken.contains(cells.index) && fits.test(cells))
            .reduce((first, other) -> other.distinct() > first.distinct() ? other : first);
    best.ifPresent(cells -> taken.add(cells.index));
    return best;
  }
}
