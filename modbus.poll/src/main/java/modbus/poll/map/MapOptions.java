package modbus.poll.map;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import modbus.api.Table;
import modbus.api.WordOrder;
import modbus.api.config.Key;
import modbus.api.config.Settings;

/** How to read a map: the keys, and their values. */
public record MapOptions(
    Optional<Table> table,
    WordOrder order,
    String addressBase,
    String columns,
    Map<String, String> types,
    boolean unitScale,
    boolean suffixDuplicates) {
  private static final Key<Optional<Table>> TABLE =
      Key.of(
              "table",
              "",
              text -> text.isEmpty() ? Optional.<Table>empty() : Optional.of(Synonyms.table(text)))
          .about(
              "Table",
              "The table of rows that name none: holding (if empty), input, coil or discrete.");
  private static final Key<String> ORDER =
      Key.choice("order", "ABCD", "CDAB", "BADC", "DCBA")
          .about("Order", "The word and byte order of rows that name none.");
  private static final Key<String> ADDRESS_BASE =
      Key.choice("address.base", "auto", "0", "1", "modicon")
          .about(
              "Address base",
              "Whether bare addresses count from 0, count from 1 or are Modicon references. With"
                  + " auto they count from 0, and one that could be a five-digit reference is"
                  + " refused.");
  private static final Key<String> COLUMNS =
      Key.text("columns", "")
          .about(
              "Columns",
              "Where columns are, by heading or number, such as"
                  + " name=1+2,address=Register,scale=-.");
  private static final Key<Map<String, String>> TYPES =
      Key.of("types", "", MapOptions::pairs)
          .about(
              "Type names",
              "The vendor's own type names, such as 2=int16*0.1,6=uint16,internal=skip.");
  private static final Key<Boolean> UNIT_SCALE =
      Key.flag("units.scale", false)
          .about(
              "Scale in units",
              "Whether a number at the start of the units, as in 10mV, is the scale.");
  private static final Key<String> DUPLICATES =
      Key.choice("duplicates", "refuse", "suffix")
          .about(
              "Repeated names",
              "With suffix, each point whose name is repeated gets its address added, as in"
                  + " Power@hr:12.");

  public static final List<Key<?>> KEYS =
      List.of(TABLE, ORDER, ADDRESS_BASE, COLUMNS, TYPES, UNIT_SCALE, DUPLICATES);

  public MapOptions(Settings settings) {
    this(
        settings.get(TABLE),
        WordOrder.valueOf(settings.get(ORDER)),
        settings.get(ADDRESS_BASE),
        settings.get(COLUMNS),
        settings.get(TYPES),
        settings.get(UNIT_SCALE),
        settings.get(DUPLICATES).equals("suffix"));
  }

  /** Reads {@code a=b,c=d}, with the names reduced to their letters and digits. */
  static Map<String, String> pairs(String text) {
    Map<String, String> pairs = new LinkedHashMap<>();
    for (String pair : text.isEmpty() ? new String[0] : text.split(",", -1)) {
      String[] sides = pair.split("=", 2);
      if (sides.length < 2 || sides[0].isBlank() || sides[1].isBlank()) {
        throw new IllegalArgumentException("allowed pairs such as a=b, separated by commas");
      }
      pairs.put(Synonyms.plain(sides[0]), sides[1].strip());
    }
    return pairs;
  }
}
