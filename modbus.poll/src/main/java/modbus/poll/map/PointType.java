package modbus.poll.map;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** What a point's bits mean. A string's width is 0 until its length is known. */
record PointType(Kind kind, int bits) {
  enum Kind {
    BOOL,
    UNSIGNED,
    SIGNED,
    FLOAT,
    BCD,
    STRING,
    SKIP
  }

  static final PointType BOOL = new PointType(Kind.BOOL, 1);

  private record Spelling(Pattern pattern, Kind kind, int bits) {
    Spelling(String pattern, Kind kind, int bits) {
      this(Pattern.compile(pattern), kind, bits);
    }
  }

  private static final String WIDTH = "([1-9]|1[0-6]|32|48|64)";

  /** A width of 0 stands for the one that the pattern captures. */
  private static final List<Spelling> SPELLINGS =
      List.of(
          new Spelling("bool(?:ean)?|bit|coil", Kind.BOOL, 1),
          new Spelling(
              "(?:u|uint|unsigned(?:int(?:eger)?)?|bits|bitfield|bitmap|enum)"
                  + WIDTH
                  + "(?:t|bit)?",
              Kind.UNSIGNED,
              0),
          new Spelling(
              "(?:s|i|s?int|integer|signed(?:int(?:eger)?)?)" + WIDTH + "(?:t|bit)?",
              Kind.SIGNED,
              0),
          new Spelling(WIDTH + "bits?(?:flags|uint|unsigned(?:int(?:eger)?)?)", Kind.UNSIGNED, 0),
          new Spelling(WIDTH + "bits?(?:int|signed(?:int(?:eger)?)?)", Kind.SIGNED, 0),
          new Spelling("([1-9]|1[0-5])bits?", Kind.UNSIGNED, 0),
          new Spelling("byte|usint", Kind.UNSIGNED, 8),
          new Spelling("ushort|unsignedshort|word", Kind.UNSIGNED, 16),
          new Spelling("(?:signed)?short", Kind.SIGNED, 16),
          new Spelling("dword|udint", Kind.UNSIGNED, 32),
          new Spelling("dint", Kind.SIGNED, 32),
          new Spelling("[ql]word|ulint", Kind.UNSIGNED, 64),
          new Spelling("lint", Kind.SIGNED, 64),
          new Spelling("(?:f|fp|float|real)32|32bitfloat|float|real|single", Kind.FLOAT, 32),
          new Spelling("(?:f|fp|float|real)64|64bitfloat|double|lreal", Kind.FLOAT, 64),
          new Spelling("bcd", Kind.BCD, 16),
          new Spelling("bcd(16|32|48|64)", Kind.BCD, 0),
          new Spelling("string|str|ascii|text", Kind.STRING, 0),
          new Spelling("reserved|skip", Kind.SKIP, 0));

  private static final Pattern LENGTH = Pattern.compile("(.*)\\[ ?([0-9]{1,4}) ?]");

  static boolean known(String text) {
    return find(text, Map.of()).isPresent();
  }

  /** The name that the {@code types} setting knows a cell by. */
  static String vendorName(String text) {
    return Synonyms.plain(LENGTH.matcher(text).replaceFirst("$1"));
  }

  static PointType parse(String text, Map<String, String> vendorTypes) {
    return find(text, vendorTypes)
        .orElseThrow(
            () ->
                new IllegalArgumentException(
                    "write bool, int8 to uint64, float32, float64, bcd16 or string[REGISTERS], or"
                        + " say what it means with types="
                        + vendorName(text)
                        + "=TYPE*SCALE"));
  }

  private static Optional<PointType> find(String text, Map<String, String> vendorTypes) {
    String meaning =
        Optional.ofNullable(vendorTypes.get(vendorName(text)))
            .map(scaled -> scaled.replaceFirst("\\*.*", ""))
            .orElse(text);
    Matcher length = LENGTH.matcher(LENGTH.matcher(meaning).matches() ? meaning : text);
    int registers = length.matches() ? Integer.parseInt(length.group(2)) : 0;
    for (Spelling spelling : SPELLINGS) {
      Matcher match = spelling.pattern().matcher(vendorName(meaning));
      boolean sized = spelling.kind() == Kind.STRING || spelling.kind() == Kind.SKIP;
      if (match.matches() && (sized || registers == 0)) {
        return Optional.of(
            new PointType(
                spelling.kind(),
                sized
                    ? 16 * registers
                    : spelling.bits() > 0 ? spelling.bits() : Integer.parseInt(match.group(1))));
      }
    }
    return Optional.empty();
  }

  int registers() {
    return (bits + 15) / 16;
  }

  @Override
  public String toString() {
    return switch (kind) {
      case BOOL -> "bool";
      case UNSIGNED -> "uint" + bits;
      case SIGNED -> "int" + bits;
      case FLOAT -> "float" + bits;
      case BCD -> "bcd" + bits;
      case STRING -> "string[" + registers() + "]";
      case SKIP -> "reserved";
    };
  }

  boolean numeric() {
    return kind != Kind.BOOL && kind != Kind.STRING;
  }
}
