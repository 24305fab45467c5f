package modbus.poll.map;

import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** The different texts in one column, and how often each stands there. Blank cells are left out. */
final class Cells {
  /** Texts beyond so many are not looked at. A column that changes values has far fewer. */
  private static final int MAX_DISTINCT = 4096;

  private static final int MAX_COLUMNS = 256;

  final int index;
  final Map<String, Integer> counts = new LinkedHashMap<>();
  private int counted;
  private int filled;
  private int rows;

  private Cells(int index) {
    this.index = index;
  }

  /** Looks at every row that the source gives. */
  static List<Cells> survey(int width, Consumer<Consumer<Row>> source) {
    List<Cells> columns =
        new ArrayList<>(
            IntStream.range(0, Math.min(width, MAX_COLUMNS)).mapToObj(Cells::new).toList());
    int[] rows = {0};
    source.accept(
        row -> {
          rows[0]++;
          while (columns.size() < Math.min(row.cells().size(), MAX_COLUMNS)) {
            columns.add(new Cells(columns.size()));
          }
          columns.forEach(column -> column.add(row.cell(column.index)));
        });
    columns.forEach(column -> column.rows = rows[0]);
    return columns;
  }

  /** Returns a column of a survey, which is empty if the file lacks it. */
  static Cells of(List<Cells> survey, int index) {
    return index >= 0 && index < survey.size() ? survey.get(index) : new Cells(index);
  }

  private void add(String cell) {
    if (!Synonyms.blank(cell)) {
      filled++;
      if (counts.size() < MAX_DISTINCT || counts.containsKey(cell)) {
        counts.merge(cell.length() > 1000 ? cell.substring(0, 1000) : cell, 1, Integer::sum);
        counted++;
      }
    }
  }

  boolean isEmpty() {
    return filled == 0;
  }

  int distinct() {
    return counts.size();
  }

  /** The share of the rows that have something here. */
  double filled() {
    return rows == 0 ? 0 : (double) filled / rows;
  }

  /** The share of the cells that are not blank which pass a test. */
  double share(Predicate<String> test) {
    return counted == 0
        ? 0
        : (double)
                counts.entrySet().stream()
                    .filter(cell -> test.test(cell.getKey()))
                    .mapToInt(Map.Entry::getValue)
                    .sum()
            / counted;
  }

  /** Whether most rows, blank ones included, pass a test. */
  boolean mostRows(Predicate<String> test) {
    return share(test) * filled() > 0.5;
  }

  boolean all(Predicate<String> test) {
    return !isEmpty() && counts.keySet().stream().allMatch(test);
  }

  boolean all(String regex) {
    return all(Pattern.compile(regex, Pattern.CASE_INSENSITIVE).asMatchPredicate());
  }

  boolean any(Predicate<String> test) {
    return counts.keySet().stream().anyMatch(test);
  }

  boolean any(String regex) {
    return any(Pattern.compile(regex, Pattern.CASE_INSENSITIVE).asMatchPredicate());
  }

  String examples() {
    return quote(counts.keySet(), 3);
  }

  static String quote(Collection<String> cells, int most) {
    return cells.stream()
        .limit(most)
        .map(cell -> cell.length() > 30 ? cell.substring(0, 30) + "..." : cell)
        .collect(Collectors.joining("', '", "'", "'"));
  }
}
