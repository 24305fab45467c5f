package modbus.poll.map;

import java.util.BitSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.OptionalLong;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The rows below a map's header that the settings keep. They are parsed anew for each pass. */
final class DataRows {
  static final String REMARK = "remarks";
  static final String ABOVE_HEADER = "above the header";

  private static final Pattern LINES = Pattern.compile("([0-9]{1,7})(?:-([0-9]{1,7}))?");

  private final String text;
  private final Layout layout;
  private final MapOptions options;
  private final BitSet skippedLines = new BitSet();
  private final Set<String> skippedNames = new HashSet<>();
  private final Map<Integer, String> selected = new HashMap<>();

  DataRows(String text, Layout layout, MapOptions options) {
    this.text = Row.withoutStrayQuotes(text, layout.delimiter);
    this.layout = layout;
    this.options = options;
    for (String item :
        options.skip.isEmpty() ? new String[0] : options.skip.split("\\s*,\\s*", -1)) {
      Matcher lines = LINES.matcher(item);
      if (lines.matches()) {
        int first = Integer.parseInt(lines.group(1));
        skippedLines.set(
            first,
            Math.max(first, lines.group(2) == null ? first : Integer.parseInt(lines.group(2))) + 1);
      } else {
        skippedNames.add(item);
      }
    }
    options
        .select
        .meanings()
        .forEach(
            (where, value) -> {
              if (layout.indexOf(where) < 0) {
                layout.problems.add(
                    "select names the column '" + where + "', which the file lacks");
              }
              selected.put(layout.indexOf(where), value);
            });
  }

  boolean selectsBy(int index) {
    return selected.containsKey(index);
  }

  void forEach(Consumer<Row> taker) {
    var unusedUntilLoading = read(taker, (row, why) -> {});
  }

  /** Also tells why each other row is left out. Returns the line of a quote that never closes. */
  OptionalLong read(Consumer<Row> taker, BiConsumer<Row, String> leftOut) {
    return Row.read(
        text,
        layout.delimiter,
        row -> {
          String why = whyLeftOut(row);
          if (why.isEmpty()) {
            taker.accept(row);
          } else if (row.line() != layout.header.line()) {
            leftOut.accept(row, why);
          }
          return true;
        });
  }

  /** Whether a line has a name and an address in the right columns. */
  boolean shapedLikeRow(Row row) {
    return !layout.text(row, Column.NAME).isEmpty() && AddressCell.fits(layout.address(row));
  }

  private String whyLeftOut(Row row) {
    if (skippedLines.get((int) row.line())
        || (!skippedNames.isEmpty() && skippedNames.contains(layout.text(row, Column.NAME)))) {
      return "named by skip";
    }
    if (row.line() <= layout.header.line()) {
      return ABOVE_HEADER;
    }
    if (row.remark() && !(options.remarks.equals("read") && shapedLikeRow(row))) {
      return REMARK;
    }
    if (row.cells().equals(layout.header.cells())) {
      return "the header again";
    }
    return selected.entrySet().stream()
            .allMatch(cell -> row.cell(cell.getKey()).equalsIgnoreCase(cell.getValue()))
        ? ""
        : "not named by select";
  }
}
