package modbus.shell.text;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.PrintStream;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Prints results to standard output, for people or as JSON, and all else to standard error. */
public final class Output {
  private final PrintStream out;
  private final PrintStream err;
  private final boolean json;

  public Output(PrintStream out, PrintStream err, boolean json) {
    this.out = out;
    this.err = err;
    this.json = json;
  }

  public boolean json() {
    return json;
  }

  /** The same format on standard error. */
  public Output aside() {
    return new Output(err, err, json);
  }

  /** Whether no one reads the results any more, as after {@code | head}. */
  public boolean closed() {
    return out.checkError();
  }

  /** Files and pipes get UTF-8 whatever the locale, so that no character is lost. */
  public void line(String text) {
    if (atTerminal()) {
      out.println(text);
    } else {
      out.writeBytes((text + System.lineSeparator()).getBytes(UTF_8));
    }
    out.flush();
  }

  public void note(String text) {
    text.lines().map(Text::safe).forEach(err::println);
    err.flush();
  }

  /** Rewrites the last line of a terminal; empty text clears it. */
  public void progress(String text) {
    if (atTerminal()) {
      err.print("\r\033[K" + text);
      err.flush();
    }
  }

  /** Prints a result as JSON, or else as the given text. */
  public void result(Row row, String text) {
    if (json) {
      line(Text.json(row));
    } else if (!text.isEmpty()) {
      line(text);
    }
  }

  /** Prints a result as JSON, or else as the given table. */
  public void result(Row row, List<Row> table) {
    table(json ? List.of(row) : table);
  }

  /** Prints one object, with a line for each field. */
  public void details(Row row) {
    List<List<String>> lines = new ArrayList<>();
    row.fields()
        .forEach(
            (name, value) ->
                lines.add(
                    List.of(
                        name.replaceAll("(?=[A-Z])", " ").toLowerCase(Locale.ROOT),
                        Text.plain(value))));
    result(row, align(lines));
  }

  public void table(List<Row> rows) {
    if (json) {
      rows.forEach(row -> line(Text.json(row)));
    } else if (!rows.isEmpty()) {
      List<String> names =
          rows.stream().flatMap(row -> row.fields().keySet().stream()).distinct().toList();
      line(
          align(
              Stream.concat(
                      Stream.of(names),
                      rows.stream()
                          .map(
                              row ->
                                  names.stream()
                                      .map(name -> Text.plain(row.fields().get(name)))
                                      .toList()))
                  .toList()));
    }
  }

  public void csv(List<String> names, List<Row> rows) {
    rows.forEach(
        row ->
            line(
                names.stream()
                    .map(name -> Text.csv(row.fields().get(name)))
                    .collect(Collectors.joining(","))));
  }

  @SuppressWarnings("SystemConsoleNull") // Java 17 has no other way to ask.
  private static boolean atTerminal() {
    return System.console() != null;
  }

  private static String align(List<List<String>> lines) {
    int[] widths =
        IntStream.range(0, lines.get(0).size())
            .map(
                column ->
                    lines.stream().mapToInt(cells -> cells.get(column).length()).max().orElse(0))
            .toArray();
    return lines.stream()
        .map(
            cells ->
                IntStream.range(0, widths.length)
                    .mapToObj(
                        column ->
                            cells.get(column)
                                + " ".repeat(widths[column] + 2 - cells.get(column).length()))
                    .collect(Collectors.joining())
                    .stripTrailing())
        .collect(Collectors.joining(System.lineSeparator()));
  }
}
