package modbus.poll.map;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/** A map's errors, with the lines that share one listed together. */
final class MapErrors {
  private static final int MAX_KINDS = 1000;
  private static final int MAX_LINES_SHOWN = 20;

  private final Path file;
  private final Map<String, List<Long>> lines = new LinkedHashMap<>();
  private int count;

  MapErrors(Path file) {
    this.file = file;
  }

  void add(long line, String problem) {
    count++;
    if (lines.size() < MAX_KINDS || lines.containsKey(problem)) {
      lines.computeIfAbsent(problem, same -> new ArrayList<>()).add(line);
    }
  }

  int count() {
    return count;
  }

  void throwIfAny() {
    List<String> report = new ArrayList<>();
    lines.forEach(
        (problem, at) -> {
          String others =
              at.stream()
                  .skip(1)
                  .limit(MAX_LINES_SHOWN)
                  .map(String::valueOf)
                  .collect(Collectors.joining(", "));
          int hidden = at.size() - 1 - MAX_LINES_SHOWN;
          report.add(
              file
                  + ": line "
                  + at.get(0)
                  + ", "
                  + problem
                  + (others.isEmpty()
                      ? ""
                      : " (also line "
                          + others
                          + (hidden > 0 ? " and " + hidden + " more)" : ")")));
        });
    int unlisted = count - lines.values().stream().mapToInt(List::size).sum();
    if (unlisted > 0) {
      report.add(file + ": and " + unlisted + " more errors");
    }
    if (count > 0) {
      throw new IllegalArgumentException(String.join("\n", report));
    }
  }
}
