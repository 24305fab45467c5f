package modbus.poll.map;

import java.io.IOException;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import modbus.api.poll.WorkbookReader;
import modbus.common.text.CsvCell;

/** Turns one sheet of a workbook into CSV, with each row on the line of its number. */
final class WorkbookText implements WorkbookReader.Rows {
  private static final int MAX_ROWS = 600_000;

  private final Map<String, StringBuilder> sheets = new LinkedHashMap<>();
  private final Predicate<String> wanted;
  private final int rowLimit;
  private StringBuilder text = new StringBuilder();
  private int lines;
  private boolean tooLarge;

  private WorkbookText(Predicate<String> wanted, int rowLimit) {
    this.wanted = wanted;
    this.rowLimit = rowLimit;
  }

  static MapText read(Path file, MapOptions options, WorkbookReader reader) throws IOException {
    WorkbookText heads = new WorkbookText(name -> true, 2 * Header.MAX_ROWS);
    reader.read(file, heads);
    String sheet = heads.choose(options);
    WorkbookText whole = new WorkbookText(sheet::equals, MAX_ROWS);
    reader.read(file, whole);
    if (whole.tooLarge) {
      throw new IOException("a sheet may have up to " + MAX_ROWS + " rows and 64 MB of text");
    }
    return new MapText(whole.text.toString(), sheet, 0);
  }

  private String choose(MapOptions options) throws IOException {
    List<String> names = List.copyOf(sheets.keySet());
    List<String> fitting =
        options.sheet.isEmpty()
            ? names.stream()
                .filter(
                    name ->
                        names.size() == 1
                            || Header.find(String.valueOf(sheets.get(name)), options).isPresent())
                .toList()
            : names.stream().filter(name -> name.strip().equalsIgnoreCase(options.sheet)).toList();
    if (fitting.size() == 1) {
      return fitting.get(0);
    }
    int number = options.sheet.matches("[0-9]{1,4}") ? Integer.parseInt(options.sheet) : 0;
    if (number >= 1 && number <= names.size()) {
      return names.get(number - 1);
    }
    throw new IOException(
        (!options.sheet.isEmpty()
                ? "there is no sheet '" + options.sheet + "'"
                : fitting.isEmpty()
                    ? "no sheet has a header with a name and an address"
                    : "several sheets look like maps")
            + "; set sheet to one of: '"
            + String.join("', '", fitting.isEmpty() ? names : fitting)
            + "'");
  }

  @Override
  public boolean sheet(String name) {
    if (!wanted.test(name)) {
      return false;
    }
    text = new StringBuilder();
    lines = 0;
    sheets.put(name, text);
    return true;
  }

  @Override
  public boolean row(int number, List<String> cells) {
    // Formatting alone can give a sheet a million rows.
    if (cells.stream().allMatch(String::isEmpty)) {
      return true;
    }
    text.append("\n".repeat(Math.max(0, Math.min(number, rowLimit) - 1 - lines)));
    for (int i = 0; i < cells.size() && text.length() <= MapText.MAX_BYTES; i++) {
      // A line break inside a cell would spoil the numbering.
      text.append(i == 0 ? "" : ",")
          .append(CsvCell.quoted(cells.get(i).replace('\r', ' ').replace('\n', ' ')));
    }
    text.append('\n');
    lines = number;
    tooLarge = number > rowLimit || text.length() > MapText.MAX_BYTES;
    return !tooLarge;
  }
}
