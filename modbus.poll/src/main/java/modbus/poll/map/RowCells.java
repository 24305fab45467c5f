package modbus.poll.map;

import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Function;

/** One row's cells by their role, and what is wrong or doubtful in them. */
final class RowCells {
  final Row row;
  final Layout layout;
  final MapOptions options;
  final List<String> errors = new ArrayList<>(0);
  final List<String> warnings = new ArrayList<>(0);
  final List<Consumer<Findings>> advice = new ArrayList<>(0);

  /** Why the point cannot be read right, although the map opens. */
  String fault = "";

  RowCells(Row row, Layout layout, MapOptions options) {
    this.row = row;
    this.layout = layout;
    this.options = options;
  }

  String text(Column column) {
    String text = layout.text(row, column);
    return Synonyms.blank(text) ? "" : text;
  }

  <T> Optional<T> parse(Column column, Function<String, T> parser) {
    String text = text(column);
    try {
      return text.isEmpty() ? Optional.empty() : Optional.of(parser.apply(text));
    } catch (IllegalArgumentException e) {
      check(
          false,
          column,
          (e instanceof AddressCell.Ambiguous ? "" : "cannot read '" + text + "': ")
              + e.getMessage());
      return Optional.empty();
    }
  }

  Optional<BigDecimal> number(Column column) {
    return parse(column, this::decimal);
  }

  BigDecimal decimal(String text) {
    return Synonyms.decimal(text, layout.delimiter == ',');
  }

  void check(boolean holds, Column column, String problem) {
    if (!holds) {
      errors.add(layout.title(column) + ": " + problem);
    }
  }

  void warn(Column column, String doubt) {
    warnings.add(layout.title(column) + ": " + doubt);
  }

  void fail(Column column, String reason) {
    fault = layout.title(column) + ": " + reason;
  }

  void advise(String key, String value, String standIn) {
    advice.add(findings -> findings.advise(key, value, standIn));
  }
}
