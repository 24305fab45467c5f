package modbus.provider.config;

import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import modbus.api.config.Key;
import modbus.common.text.EditDistance;

/** Finds the key that a mistyped one was meant to be. */
final class Spelling {
  private Spelling() {}

  static boolean known(String name, List<Key<?>> keys) {
    return keys.stream().anyMatch(key -> key.name().equalsIgnoreCase(name));
  }

  /** Ends a message by offering the nearest key, if one is near. */
  static Optional<String> hint(String name, List<Key<?>> keys) {
    return nearest(name, keys).map(right -> "; did you mean '" + right + "'?");
  }

  static Optional<String> nearest(String name, List<Key<?>> keys) {
    String typed = letters(name);
    return keys.stream()
        .map(Key::name)
        .filter(
            key ->
                EditDistance.of(typed, letters(key)) <= (key.length() > 4 ? 2 : 1)
                    || typed.startsWith(letters(key)))
        .min(Comparator.comparingInt(key -> EditDistance.of(typed, letters(key))));
  }

  static String letters(String name) {
    return name.toLowerCase(Locale.ROOT).replaceAll("[^a-z0-9]", "");
  }
}
