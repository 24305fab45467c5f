package modbus.api.config;

import java.lang.reflect.Array;
import java.net.URI;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** The checked values of one configuration. Immutable. */
public final class Settings {
  private final String name;
  private final Map<String, String> texts = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);

  /**
   * Checks values against keys. Values of other keys are kept but not checked; an array or
   * collection counts as its items joined by commas.
   *
   * @throws IllegalArgumentException listing every bad or missing value
   */
  public Settings(String name, List<Key<?>> keys, Map<String, ?> values) {
    this.name = name;
    values.forEach((key, value) -> texts.put(key, text(value)));
    List<String> errors = new ArrayList<>();
    for (Key<?> key : keys) {
      try {
        if (has(key) || key.defaultText().isEmpty()) {
          get(key);
        }
      } catch (IllegalArgumentException e) {
        errors.add(String.valueOf(e.getMessage()));
      }
    }
    if (!errors.isEmpty()) {
      throw new IllegalArgumentException(String.join("; ", errors));
    }
  }

  /** Returns the name of what is configured. */
  public String name() {
    return name;
  }

  /** Returns a key's value, or its default. */
  public <T> T get(Key<T> key) {
    return key.parse(texts.getOrDefault(key.name(), ""));
  }

  /**
   * Returns a key's value as a path. A relative one starts at the directory of the {@code .cfg}
   * file, if the configuration came from one.
   */
  public Path path(Key<String> key) {
    String origin = texts.getOrDefault("felix.fileinstall.filename", "");
    return origin.startsWith("file:")
        ? Path.of(URI.create(origin)).resolveSibling(get(key))
        : Path.of(get(key));
  }

  /** Returns whether the key was given a value. */
  public boolean has(Key<?> key) {
    return !texts.getOrDefault(key.name(), "").isBlank();
  }

  /** Returns these settings with a value for the key, unless it has one. */
  public <T> Settings withDefault(Key<T> key, T value) {
    Map<String, Object> values = new HashMap<>(texts);
    values.put(key.name(), value);
    return has(key) ? this : new Settings(name, List.of(key), values);
  }

  private static String text(Object value) {
    if (value instanceof Collection<?> items) {
      return items.stream().map(Settings::text).collect(Collectors.joining(","));
    }
    if (value instanceof char[] password) {
      return new String(password);
    }
    if (value.getClass().isArray()) {
      return text(
          IntStream.range(0, Array.getLength(value)).mapToObj(i -> Array.get(value, i)).toList());
    }
    return value.toString();
  }
}
