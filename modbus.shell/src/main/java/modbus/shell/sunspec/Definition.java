package modbus.shell.sunspec;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.OptionalInt;
import java.util.stream.Stream;
import modbus.common.text.JsonReader;

/** One object of a published model definition: the model, a group, a point or a symbol. */
public record Definition(Map<?, ?> fields) {
  private static final int MAX_BYTES = 4 << 20;

  /** Returns a model's top group, or throws saying why there is none. */
  public static Definition read(Path directory, int id) throws IOException {
    String name = "model_" + id + ".json";
    Path file =
        Stream.of(directory.resolve(name), directory.resolve("json").resolve(name))
            .filter(Files::isRegularFile)
            .findFirst()
            .orElseThrow(() -> new IOException("there is no " + name + " in " + directory));
    if (Files.size(file) > MAX_BYTES) {
      throw new IOException(file + " is larger than 4 MB");
    }
    if (JsonReader.read(new String(Files.readAllBytes(file), UTF_8)) instanceof Map<?, ?> model
        && model.get("group") instanceof Map<?, ?> group) {
      return new Definition(group);
    }
    throw new IOException(file + " has no group");
  }

  String text(String name) {
    return Objects.toString(fields.get(name), "");
  }

  /** Returns a field if it is a whole number. */
  OptionalInt number(String name) {
    return text(name).matches("-?[0-9]{1,9}")
        ? OptionalInt.of(Integer.parseInt(text(name)))
        : OptionalInt.empty();
  }

  List<Definition> list(String name) {
    return fields.get(name) instanceof List<?> items
        ? items.stream()
            .filter(Map.class::isInstance)
            .map(item -> new Definition((Map<?, ?>) item))
            .toList()
        : List.of();
  }
}
