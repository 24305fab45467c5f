package modbus.poll.map;

import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import modbus.api.WordOrder;
import org.jspecify.annotations.Nullable;

/**
 * What a point's bits mean. A string's width is 0 until its length is known.
 *
 * @param order the order that the type's name includes, as in uint32sw
 */
record PointType(Kind kind, int bits, @Nullable WordOrder order) {
  /** The ways to store a value, each with the name that it has before its width. */
  enum Kind {
    BOOL("bool"),
    UNSIGNED("uint"),
    SIGNED("int"),
    /** The top bit is the sign, and the others the size. */
    SIGN_MAGNITUDE("signmag"),
    /** Each register holds four decimal digits, and a signed one also the sign. */
    MODULO("mod10k_"),
    SIGNED_MODULO("smod10k_"),
    FLOAT("float"),
    BCD("bcd"),
    STRING("string"),
    UTF8("utf8"),
    /** One character in each register. */
    CHARACTERS("chars"),
    HEX("hexbytes"),
    SKIP("reserved");

    final String word;

    Kind(String word) {
      this.word = word;
    }

    boolean text() {
      return this == STRING || this == UTF8 || this == CHARACTERS || this == HEX;
    }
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
              "(?:u|uint|unsigned(?:int(?:eger)?)?|bits|bitfield|bitmap|enum|acc)"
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
          new Spelling("(?:signed)?short|sunssf", Kind.SIGNED, 16),
          new Spelling("dword|udint", Kind.UNSIGNED, 32),
          new Spelling("dint", Kind.SIGNED, 32),
          new Spelling("[ql]word|ulint", Kind.UNSIGNED, 64),
          new Spelling("lint", Kind.SIGNED, 64),
          new Spelling("(?:f|fp|float|real)32|32bitfloat|float|real|single", Kind.FLOAT, 32),
          new Spelling("(?:f|fp|float|real)64|64bitfloat|double|lreal", Kind.FLOAT, 64),
          new Spelling("(?:f|fp|float)16", Kind.FLOAT, 16),
          new Spelling("(?:signmag(?:nitude)?|sm)(8|16|32|48|64)", Kind.SIGN_MAGNITUDE, 0),
          new Spelling("u?(?:mod10k|mod10000|m10k)(32|48|64)", Kind.MODULO, 0),
          new Spelling("(?:u|uint32)?(?:mod10k|mod10000|m10k)", Kind.MODULO, 32),
          new Spelling("s(?:mod10k|mod10000|m10k)(32|48|64)", Kind.SIGNED_MODULO, 0),
          new Spelling("(?:s|int32)(?:mod10k|mod10000|m10k)", Kind.SIGNED_MODULO, 32),
          new Spelling("utf8", Kind.UTF8, 0),
          new Spelling("chars", Kind.CHARACTERS, 0),
          new Spelling("hexbytes", Kind.HEX, 0),
          new Spelling("bcd", Kind.BCD, 16),
          new Spelling("bcd(16|32|48|64)", Kind.BCD, 0),
          new Spelling("string|str|ascii|text", Kind.STRING, 0),
          new Spelling("reserved|skip", Kind.SKIP, 0));

  private static final Pattern LENGTH = Pattern.compile("(.*)\\[ ?([0-9]{1,4}) ?]");

  private static final Pattern WITH_ORDER =
      Pattern.compile("(.+?)(be|sw|abcd|cdab|badc|dcba|(?<=16)le)");

  PointType(Kind kind, int bits) {
    this(kind, bits, null);
  }

  static boolean known(String text) {
    return text.length() < 40 && find(text, VendorWords.NONE).isPresent();
  }

  static boolean skips(String text, VendorWords vendorTypes) {
    return find(text, vendorTypes).filter(type -> type.kind == Kind.SKIP).isPresent();
  }

  /** The name that the {@code types} setting knows a cell by. */
  static String vendorName(String text) {
    return text.endsWith("]") ? LENGTH.matcher(text).replaceFirst("$1").strip() : text;
  }

  static PointType parse(String text, VendorWords vendorTypes) {
    return find(text, vendorTypes)
        .orElseThrow(
            () ->
                new IllegalArgumentException(
                    "write bool, int8 to uint64, float32, float64, bcd16 or string[REGISTERS], or"
                        + " say what it means with types="
                        + vendorName(text)
                        + "=TYPE*SCALE"));
  }

  private static Optional<PointType> find(String text, VendorWords vendorTypes) {
    String meaning =
        vendorTypes
            .meaning(vendorName(text))
            .map(scaled -> scaled.replaceFirst("\\*.*", ""))
            .orElse(text);
    Matcher length = LENGTH.matcher(LENGTH.matcher(meaning).matches() ? meaning : text);
    int registers = length.matches() ? Integer.parseInt(length.group(2)) : 0;
    String word = Synonyms.plain(vendorName(meaning));
    Matcher ordered = WITH_ORDER.matcher(word);
    return spelled(word, registers, null)
        .or(
            () ->
                !ordered.matches()
                    ? Optional.empty()
                    : spelled(
                        ordered.group(1),
                        registers,
                        switch (ordered.group(2)) {
                          case "sw" -> WordOrder.CDAB;
                          case "le" -> WordOrder.BADC;
                          default -> Synonyms.order(ordered.group(2));
                        }));
  }

  private static Optional<PointType> spelled(
      String word, int registers, @Nullable WordOrder order) {
    for (Spelling spelling : SPELLINGS) {
      Matcher match = spelling.pattern().matcher(word);
      boolean sized = spelling.kind().text() || spelling.kind() == Kind.SKIP;
      if (match.matches() && (sized || registers == 0)) {
        int bits =
            sized
                ? 16 * registers
                : spelling.bits() > 0 ? spelling.bits() : Integer.parseInt(match.group(1));
        return Optional.of(new PointType(spelling.kind(), bits, order));
      }
    }
    return Optional.empty();
  }

  PointType withoutLength() {
    return new PointType(kind, kind.text() ? 0 : bits);
  }

  int registers() {
    return (bits + 15) / 16;
  }

  boolean numeric() {
    return kind != Kind.BOOL && !kind.text();
  }

  boolean integer() {
    return kind == Kind.SIGNED || kind == Kind.UNSIGNED;
  }

  @Override
  public String toString() {
    return kind.word + (kind.text() ? "[" + registers() + "]" : numeric() ? "" + bits : "");
  }
}
