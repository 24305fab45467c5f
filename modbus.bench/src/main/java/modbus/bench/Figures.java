package modbus.bench;

import java.util.List;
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

  static double median(List<Figures> runs, String name) {
    return runs.stream().mapToDouble(run -> run.get(name)).sorted().toArray()[runs.size() / 2];
  }
}
