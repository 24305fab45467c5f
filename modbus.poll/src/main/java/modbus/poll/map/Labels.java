package modbus.poll.map;

import java.math.BigDecimal;
import java.util.Collections;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** Reads the words for a point's states: {@code 0=Off; 1=On}, {@code 0: Off 1: On}, or JSON. */
final class Labels {
  static final SortedMap<BigDecimal, String> NONE = Collections.emptySortedMap();

  private static final String KEY = "(0[xX][0-9a-fA-F]{1,15}|-?[0-9]{1,20}(?:\\.[0-9]{1,9})?)";
  private static final Pattern STRICT = Pattern.compile("(?:^|; ?)" + KEY + " ?= ?");
  private static final Pattern LOOSE = Pattern.compile("(?:^|[;,|] ?| )\"?" + KEY + "\"? ?[=:：] ?");

  private Labels() {}

  /** Returns none for a cell that holds something else. */
  static SortedMap<BigDecimal, String> parse(String cell) {
    if (cell.isEmpty() || "{-0123456789".indexOf(cell.charAt(0)) < 0) {
      return NONE;
    }
    boolean json = cell.startsWith("{") && cell.endsWith("}");
    String text = json ? cell.substring(1, cell.length() - 1).strip() : cell;
    // With semicolons between them, a label may have numbers and commas of its own.
    List<MatchResult> keys =
        (STRICT.matcher(text).results().count() > 1 ? STRICT : LOOSE)
            .matcher(text)
            .results()
            .toList();
    SortedMap<BigDecimal, String> labels = new TreeMap<>();
    for (int i = 0; i < keys.size(); i++) {
      String key = keys.get(i).group(1);
      String label =
          text.substring(
                  keys.get(i).end(), i + 1 < keys.size() ? keys.get(i + 1).start() : text.length())
              .replaceFirst("[;, ]+$", "");
      label = json ? label.replaceAll("^\"|\"$", "") : label;
      BigDecimal value =
          key.matches("0[xX].*") ? BigDecimal.valueOf(Long.decode(key)) : new BigDecimal(key);
      if (keys.get(0).start() > 0 || label.isEmpty() || labels.put(value, label) != null) {
        return NONE;
      }
    }
    return Collections.unmodifiableSortedMap(labels);
  }

  static String text(SortedMap<BigDecimal, String> labels) {
    return labels.entrySet().stream()
        .map(label -> label.getKey().toPlainString() + "=" + label.getValue())
        .collect(Collectors.joining("; "));
  }
}
