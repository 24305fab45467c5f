package modbus.api.config;

import java.util.BitSet;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Lists of unit ids as people write them, such as {@code 1-10,17}. */
public final class UnitIds {
  private static final Pattern RANGE =
      Pattern.compile("\\s*([0-9]{1,3})\\s*(?:-\\s*([0-9]{1,3})\\s*)?");

  private UnitIds() {}

  /**
   * Returns the ids in order, each once.
   *
   * @throws IllegalArgumentException unless the text is ids from 0 to 255 and rising ranges of them
   */
  public static List<Integer> parse(String text) {
    BitSet ids = new BitSet();
    for (String part : text.split(",", -1)) {
      Matcher range = RANGE.matcher(part);
      int first = range.matches() ? Integer.parseInt(range.group(1)) : 256;
      int last = first < 256 && range.group(2) != null ? Integer.parseInt(range.group(2)) : first;
      if (last < first || last > 255) {
        throw new IllegalArgumentException("allowed unit ids 0 to 255, such as 1-10,17");
      }
      ids.set(first, last + 1);
    }
    return ids.stream().boxed().toList();
  }
}
