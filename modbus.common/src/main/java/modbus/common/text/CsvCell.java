package modbus.common.text;

/** Cells of the maps that are printed. */
public final class CsvCell {
  private CsvCell() {}

  public static String quoted(String text) {
    return text.chars().anyMatch(c -> ",;|\t\"".indexOf(c) >= 0)
        ? '"' + text.replace("\"", "\"\"") + '"'
        : text;
  }

  /**
   * Keeps text from being run as a spreadsheet's formula, or as a terminal's command. The
   * zero-width space that does it is dropped again when a map is read.
   */
  public static String inert(String text) {
    return (text.matches("(?s)[=+@-].*") ? "\u200B" : "") + text.replaceAll("\\p{Cc}", " ");
  }
}
