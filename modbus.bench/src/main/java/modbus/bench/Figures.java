package modbus.bench;

import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** One line of JSON whose values are numbers. */
record Figures(String line) {
  double get(String name) {
    Matcher field = Pattern.compile("\"" + name + "\":([-0-9.E]+)").matcher(line);
    if (!field.find()) {
      throw new IllegalStateException("no " + name + " in " + line);
    }
    return Double.parseDouble(field.group(1));
  }

  /** Returns a figure divided by a unit, or a dash if there is none. */
  @SuppressWarnings("AnnotateFormatMethod") // The one argument is the figure.
  String format(String name, double unit, String format) {
    return line.contains("\"" + name + "\"")
        ? String.format(Locale.ROOT, format, get(name) / unit)
        : "–";
  }

  static double median(List<Figures> runs, String name) {
    return runs.stream().mapToDouble(run -> run.get(name)).sorted().toArray()[runs.size() / 2];
  }
}
