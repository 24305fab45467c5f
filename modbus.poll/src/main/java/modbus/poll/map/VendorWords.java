package modbus.poll.map;

import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Predicate;

/** A setting such as {@code a=b,c=d}, which says what a vendor's words mean. */
record VendorWords(Map<String, String> meanings) {
  static final VendorWords NONE = new VendorWords(Map.of());

  static VendorWords parse(String text) {
    Map<String, String> meanings = new LinkedHashMap<>();
    for (String pair : text.isEmpty() ? new String[0] : text.split(",", -1)) {
      // A word may start with the sign, as Python's =h does.
      int sign = pair.indexOf('=', pair.stripLeading().startsWith("=") ? pair.indexOf('=') + 1 : 0);
      if (sign < 0 || pair.substring(0, sign).isBlank() || pair.substring(sign + 1).isBlank()) {
        throw new IllegalArgumentException("allowed pairs such as a=b, separated by commas");
      }
      meanings.remove(pair.substring(0, sign).strip());
      meanings.put(pair.substring(0, sign).strip(), pair.substring(sign + 1).strip());
    }
    return new VendorWords(meanings);
  }

  VendorWords checked(Consumer<String> parser) {
    meanings.values().forEach(parser);
    return this;
  }

  /** Case and punctuation do not matter, unless they tell two of the words apart. */
  Optional<String> meaning(String word) {
    if (meanings.isEmpty() || meanings.containsKey(word)) {
      return Optional.ofNullable(meanings.get(word));
    }
    return last(key -> letters(key).equals(letters(word)))
        .or(() -> last(key -> Synonyms.plain(key).equals(Synonyms.plain(word))));
  }

  private static String letters(String word) {
    return word.replaceAll("[^\\p{L}0-9]", "");
  }

  private Optional<String> last(Predicate<String> fits) {
    return meanings.keySet().stream()
        .filter(fits)
        .reduce((first, second) -> second)
        .map(meanings::get);
  }
}
