package modbus.poll.map;

import static java.util.Objects.requireNonNull;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;

/** What is wrong or doubtful in a map, and the settings that would mend it. */
final class Findings {
  private static final int MAX_KINDS = 1000;
  private static final int MAX_LINES_SHOWN = 20;

  private final Path file;
  private final Map<String, List<Long>> errors = new LinkedHashMap<>();
  private final Map<String, List<Long>> warnings = new LinkedHashMap<>();
  private final Set<String> notes = new LinkedHashSet<>();
  private final Map<String, Set<String>> advice = new LinkedHashMap<>();

  /** The advice with a stand-in for each blank, to find out what else the map will need. */
  final Map<String, Set<String>> trial = new LinkedHashMap<>();

  private final Set<String> withheld = new HashSet<>();
  private boolean blanks;
  private int errorCount;

  Findings(Path file) {
    this.file = file;
  }

  void error(long line, String problem) {
    errorCount++;
    add(errors, line, problem);
  }

  /** The map opens, but may have been misread. */
  void warn(long line, String doubt) {
    add(warnings, line, doubt);
  }

  /** What no file tells, and is worth a word only to someone who is adding settings anyway. */
  void note(String text) {
    notes.add(text);
  }

  void advise(String key, String value) {
    advise(key, value, value);
  }

  /** Advises a value with a blank in capitals, which only the device's manual can fill. */
  void advise(String key, String value, String standIn) {
    if (!withheld.contains(key)
        && advice.computeIfAbsent(key, same -> new LinkedHashSet<>()).size() < MAX_KINDS) {
      requireNonNull(advice.get(key)).add(value);
      trial.computeIfAbsent(key, same -> new LinkedHashSet<>()).add(standIn);
      blanks |= !value.equals(standIn);
    }
  }

  /** Takes back the advice of a key that would spoil some other row. */
  void withhold(String key) {
    withheld.add(key);
    advice.remove(key);
    trial.remove(key);
  }

  int errorCount() {
    return errorCount;
  }

  /** Adds what showed only once the advice was followed. Returns whether there is more advice. */
  boolean addLater(Findings later) {
    later.errors.forEach(errors::putIfAbsent);
    later.warnings.forEach(warnings::putIfAbsent);
    notes.addAll(later.notes);
    blanks |= later.blanks;
    later.advice.forEach(
        (key, values) -> advice.computeIfAbsent(key, same -> new LinkedHashSet<>()).addAll(values));
    later.trial.forEach(
        (key, values) -> trial.computeIfAbsent(key, same -> new LinkedHashSet<>()).addAll(values));
    return !later.trial.isEmpty();
  }

  List<String> warnings(MapOptions options) {
    List<String> lines = report(warnings, "");
    if (!lines.isEmpty()) {
      withheld.forEach(
          key ->
              lines.add(
                  file
                      + ": some rows have a scale of their own, which "
                      + key
                      + " would apply twice; clear those first"));
    }
    if (!advice.isEmpty() && !lines.isEmpty()) {
      lines.addAll(settings(options));
    }
    return lines;
  }

  IllegalArgumentException refusal(MapOptions options) {
    List<String> lines = report(errors, "");
    int unlisted = errorCount - errors.values().stream().mapToInt(List::size).sum();
    if (unlisted > 0) {
      lines.add(file + ": and " + unlisted + " more errors");
    }
    lines.addAll(report(warnings, "warning: "));
    if (!advice.isEmpty()) {
      notes.forEach(note -> lines.add(file + ": note: " + note));
      lines.addAll(settings(options));
    }
    return new IllegalArgumentException(String.join("\n", lines));
  }

  private List<String> settings(MapOptions options) {
    List<String> flags = new ArrayList<>();
    List<String> keys = new ArrayList<>();
    advice.forEach(
        (key, values) -> {
          String value = options.advised(key, values);
          flags.add(
              "--"
                  + key.replace('.', '-')
                  + (value.equals("true")
                      ? ""
                      : value.matches("\\w+")
                          ? " " + value
                          : " '" + value.replace("'", "'\\''") + "'"));
          keys.add("  " + key + " = " + value);
        });
    keys.add(0, "or these keys:");
    keys.add(
        0,
        "use these flags"
            + (blanks ? ", with the words in capitals filled in from the manual: " : ": ")
            + String.join(" ", flags));
    return keys;
  }

  private static void add(Map<String, List<Long>> kinds, long line, String text) {
    if (kinds.size() < MAX_KINDS || kinds.containsKey(text)) {
      kinds.computeIfAbsent(text, same -> new ArrayList<>()).add(line);
    }
  }

  private List<String> report(Map<String, List<Long>> kinds, String label) {
    List<String> lines = new ArrayList<>();
    kinds.forEach(
        (text, at) -> {
          String others =
              at.stream()
                  .skip(1)
                  .limit(MAX_LINES_SHOWN)
                  .map(String::valueOf)
                  .collect(Collectors.joining(", "));
          int hidden = at.size() - 1 - MAX_LINES_SHOWN;
          lines.add(
              file
                  + ": "
                  + label
                  + "line "
                  + Math.max(1, at.get(0))
                  + ", "
                  + text
                  + (others.isEmpty()
                      ? ""
                      : " (also line "
                          + others
                          + (hidden > 0 ? " and " + hidden + " more)" : ")")));
        });
    return lines;
  }
}
