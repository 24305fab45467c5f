package modbus.poll.map;

import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import modbus.common.text.EditDistance;

/**
 * Advises {@code types} for the type names that are unknown, as far as the file tells what they
 * are.
 */
final class TypeAdvice {
  private static final List<String> USUAL =
      List.of(
          "int16", "uint16", "int32", "uint32", "int64", "uint64", "float32", "float64", "string");

  private final Set<String> unknown = new LinkedHashSet<>();

  void unknown(String cell) {
    if (unknown.size() < 100
        && cell.length() < 40
        && !cell.matches(".*[,=].*")
        && !PointType.vendorName(cell).isEmpty()) {
      unknown.add(PointType.vendorName(cell));
    }
  }

  void advise(Layout layout, DataRows rows, Findings findings) {
    if (unknown.isEmpty()) {
      return;
    }
    // The least distance to the next row's address tells how wide a type can be.
    Map<String, Integer> room = new HashMap<>();
    Row[] previous = {Row.NONE};
    rows.forEach(
        row -> {
          String from = layout.text(previous[0], Column.ADDRESS);
          String to = layout.text(row, Column.ADDRESS);
          if ((from + " " + to).matches("[0-9]{1,6} [0-9]{1,6}")
              && Integer.parseInt(to) > Integer.parseInt(from)) {
            room.merge(
                layout.text(previous[0], Column.TYPE),
                Integer.parseInt(to) - Integer.parseInt(from),
                Math::min);
          }
          previous[0] = row;
        });
    for (String word : unknown) {
      Optional<String> meant = meant(Synonyms.plain(word), room.getOrDefault(word, 0));
      String blank =
          Synonyms.isNumber(word)
              ? "TYPE*SCALE"
              : Synonyms.plain(word).matches("16bits?") ? "UINT16-OR-INT16" : "TYPE";
      findings.advise(
          "types", word + "=" + meant.orElse(blank), word + "=" + meant.orElse("uint16"));
    }
  }

  private static Optional<String> meant(String word, int room) {
    if (word.matches("internal|unused|spare|pad|padding")) {
      return Optional.of("skip");
    }
    if (word.matches("u?int(eger)?|(un)?signed")) {
      return room == 1 ? Optional.of(word.startsWith("u") ? "uint16" : "int16") : Optional.empty();
    }
    List<String> near =
        USUAL.stream()
            .filter(
                usual ->
                    word.length() > 3
                        && EditDistance.of(word, usual) == 1
                        && digits(word).equals(digits(usual)))
            .toList();
    return near.size() == 1 ? Optional.of(near.get(0)) : Optional.empty();
  }

  private static String digits(String word) {
    return word.replaceAll("[^0-9]", "");
  }
}
