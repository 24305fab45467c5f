package modbus.provider.config;

import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import modbus.api.config.Key;

/** Finds the key that a mistyped one was meant to be. */
final class Spelling {
  private Spelling() {}

  static boolean known(String name, List<Key<?>> keys) {
    return keys.stream().anyMatch(key -> key.name().equalsIgnoreCase(name));
  }

  /** Ends a message by offering the nearest key, if one is near. */
  static Optional<String> hint(String name, List<Key<?>> keys) {
    String typed = letters(name);
    return keys.stream()
        .map(Key::name)
        .filter(
            key ->
                distance(typed, letters(key)) <= (key.length() > 4 ? 2 : 1)
                    || typed.startsWith(letters(key)))
        .min(Comparator.comparingInt(key -> distance(typed, letters(key))))
        .map(right -> "; did you mean '" + right + "'?");
  }

  private static String letters(String name) {
    return name.toLowerCase(Locale.ROOT).replaceAll("[^a-z0-9]", "");
  }

  /** The edit distance, with a swap of neighbours as one edit. */
  private static int distance(String a, String b) {
    int[][] edits = new int[a.length() + 1][b.length() + 1];
    for (int i = 0; i <= a.length(); i++) {
      for (int j = 0; j <= b.length(); j++) {
        edits[i][j] =
            i == 0 || j == 0
                ? i + j
                : Math.min(
                    Math.min(edits[i - 1][j], edits[i][j - 1]) + 1,
                    edits[i - 1][j - 1] + (a.charAt(i - 1) == b.charAt(j - 1) ? 0 : 1));
        if (i > 1
            && j > 1
            && a.charAt(i - 1) == b.charAt(j - 2)
            && a.charAt(i - 2) == b.charAt(j - 1)) {
          edits[i][j] = Math.min(edits[i][j], edits[i - 2][j - 2] + 1);
        }
      }
    }
    return edits[a.length()][b.length()];
  }
}
