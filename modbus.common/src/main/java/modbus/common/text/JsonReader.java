package modbus.common.text;

import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Reads JSON into maps, lists, strings, {@code BigDecimal}s, booleans and nulls. */
public final class JsonReader {
  private static final int MAX_DEPTH = 64;
  private static final Pattern WORD =
      Pattern.compile(
          "true|false|null|-?(0|[1-9][0-9]{0,99})(\\.[0-9]{1,100})?([eE][+-]?[0-9]{1,3})?");

  private final String text;
  private int at;

  private JsonReader(String text) {
    this.text = text;
  }

  /** Throws {@code IllegalArgumentException} naming the line of an error. */
  public static @Nullable Object read(String text) {
    JsonReader reader = new JsonReader(text.startsWith("\uFEFF") ? text.substring(1) : text);
    Object value = reader.value(0);
    reader.skipSpace();
    reader.check(reader.at == reader.text.length(), "the end");
    return value;
  }

  private @Nullable Object value(int depth) {
    check(depth < MAX_DEPTH, "less nesting");
    if (take('{')) {
      Map<String, @Nullable Object> fields = new LinkedHashMap<>();
      while (!take('}')) {
        check((fields.isEmpty() || take(',')) && take('"'), "a name or }");
        String name = string();
        check(take(':'), "a colon");
        fields.put(name, value(depth + 1));
      }
      return fields;
    }
    if (take('[')) {
      List<@Nullable Object> items = new ArrayList<>();
      while (!take(']')) {
        check(items.isEmpty() || take(','), "a comma or ]");
        items.add(value(depth + 1));
      }
      return items;
    }
    if (take('"')) {
      return string();
    }
    Matcher word = WORD.matcher(text).region(at, text.length());
    check(word.lookingAt(), "a value");
    at = word.end();
    return switch (word.group()) {
      case "true", "false" -> Boolean.valueOf(word.group());
      case "null" -> null;
      default -> new BigDecimal(word.group());
    };
  }

  private String string() {
    StringBuilder string = new StringBuilder();
    for (char c = next(); c != '"'; c = next()) {
      string.append(c == '\\' ? escaped(next()) : c);
    }
    return string.toString();
  }

  private char escaped(char c) {
    if (c == 'u') {
      String digits = "" + next() + next() + next() + next();
      check(digits.matches("\\p{XDigit}{4}"), "four hex digits");
      return (char) Integer.parseInt(digits, 16);
    }
    int known = "\"\\/bfnrt".indexOf(c);
    check(known >= 0, "an escape");
    return "\"\\/\b\f\n\r\t".charAt(known);
  }

  private char next() {
    check(at < text.length(), "a closing quote");
    return text.charAt(at++);
  }

  private boolean take(char c) {
    skipSpace();
    boolean there = at < text.length() && text.charAt(at) == c;
    at += there ? 1 : 0;
    return there;
  }

  private void skipSpace() {
    while (at < text.length() && " \t\r\n".indexOf(text.charAt(at)) >= 0) {
      at++;
    }
  }

  private void check(boolean holds, String expected) {
    if (!holds) {
      throw new IllegalArgumentException(
          "line "
              + (text.substring(0, at) + " ").lines().count()
              + " is not JSON: expected "
              + expected);
    }
  }
}
