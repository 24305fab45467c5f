package modbus.shell.sunspec;

import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import modbus.api.ModbusException;
import modbus.api.Unit;
import modbus.common.text.CsvCell;
import org.jspecify.annotations.Nullable;

/** Lays one model's definition over its registers, and makes a map's row of each point. */
public final class ModelRows {
  public static final String HEADER =
      "name,address,type,scale,exponent,units,access,labels,invalid";

  private static final int MAX_GROUPS = 100_000;

  /** A SunSpec type in a map's words, and its "not implemented" value. */
  private record Type(String name, String invalid) {}

  private record Placed(String name, int address, Definition point, Scope scope) {}

  /** One instance of a group. A name is looked for there, and then in the groups around it. */
  private record Scope(Map<String, Placed> points, @Nullable Scope outer) {
    Optional<Placed> find(String name) {
      return Optional.ofNullable(points.get(name))
          .or(() -> outer == null ? Optional.empty() : outer.find(name));
    }
  }

  private final Unit unit;
  private final int end;
  private final Consumer<String> note;
  private final List<Placed> placed = new ArrayList<>();
  private int address;
  private int groups;

  private ModelRows(Unit unit, ModelChain.Model model, Consumer<String> note) {
    this.unit = unit;
    this.note = note;
    address = model.address();
    end = address + 2 + model.length();
  }

  /** Throws {@code IllegalArgumentException} for a definition that makes no sense. */
  public static List<String> of(
      Unit unit, ModelChain.Model model, String prefix, Definition top, Consumer<String> note)
      throws ModbusException {
    ModelRows rows = new ModelRows(unit, model, note);
    rows.place(top, prefix, null);
    return rows.placed.stream().flatMap(point -> rows.row(point).stream()).toList();
  }

  private void place(Definition group, String prefix, @Nullable Scope outer)
      throws ModbusException {
    if (++groups > MAX_GROUPS) {
      throw new IllegalArgumentException("it has more than " + MAX_GROUPS + " groups");
    }
    Scope scope = new Scope(new HashMap<>(), outer);
    for (Definition point : group.list("points")) {
      int size = point.number("size").orElse(0);
      if (size < 1 || size > 0xFFFF) {
        throw new IllegalArgumentException("its point " + point.text("name") + " has no size");
      }
      // A device may stop short of the definition's last points.
      if (address + size <= end) {
        Placed at = new Placed(prefix + "." + point.text("name"), address, point, scope);
        scope.points().put(point.text("name"), at);
        placed.add(at);
      }
      address = Math.min(address + size, end + 1);
    }
    for (Definition inner : group.list("groups")) {
      boolean repeats = !inner.text("count").isEmpty();
      int count = repeats ? count(inner, scope) : 1;
      for (int i = 1; i <= count && address < end; i++) {
        place(inner, prefix + "." + inner.text("name") + (repeats ? "." + i : ""), scope);
      }
    }
  }

  /** A count of 0 fills the rest of the model, and a name is that of the point which holds it. */
  private int count(Definition group, Scope scope) throws ModbusException {
    OptionalInt fixed = group.number("count");
    if (fixed.isPresent() || address >= end) {
      return fixed.orElse(0) == 0 ? Integer.MAX_VALUE : fixed.getAsInt();
    }
    Placed counter =
        scope
            .find(group.text("count"))
            .orElseThrow(
                () -> new IllegalArgumentException("it has no point " + group.text("count")));
    int count = unit.readHoldingRegisters(counter.address(), 1).uint16(0);
    if (count == 0xFFFF) {
      throw new IllegalArgumentException(
          "the device does not implement " + counter.name() + ", which counts its groups");
    }
    return count;
  }

  private Optional<String> row(Placed at) {
    Definition point = at.point();
    Type type = type(point.text("type"), point.number("size").orElse(0));
    OptionalInt constant = point.number("sf");
    Optional<Placed> exponent =
        constant.isPresent() ? Optional.empty() : at.scope().find(point.text("sf"));
    if (type == null
        || (!point.text("sf").isEmpty() && constant.isEmpty() && exponent.isEmpty())
        || Math.abs(constant.orElse(0)) > 20) {
      if (!point.text("type").equals("pad")) {
        note.accept(
            at.name()
                + " is left out: "
                + (type == null ? "its type is unknown" : "its scale factor is missing"));
      }
      return Optional.empty();
    }
    // A bit field's symbols name bits, not values.
    String labels =
        !point.text("type").startsWith("enum")
            ? ""
            : point.list("symbols").stream()
                .filter(symbol -> symbol.number("value").isPresent())
                .collect(
                    Collectors.toMap(
                        symbol -> symbol.text("value"),
                        symbol -> symbol.text("name").replaceAll("[;=:]", " "),
                        (first, again) -> first,
                        LinkedHashMap::new))
                .entrySet()
                .stream()
                .map(symbol -> symbol.getKey() + "=" + symbol.getValue())
                .collect(Collectors.joining("; "));
    return Optional.of(
        Stream.of(
                at.name(),
                "hr:" + at.address(),
                type.name(),
                constant.orElse(0) == 0
                    ? ""
                    : BigDecimal.ONE.scaleByPowerOfTen(constant.getAsInt()).toPlainString(),
                exponent.map(Placed::name).orElse(""),
                point.text("units"),
                point.text("access").equals("RW") ? "rw" : "r",
                labels,
                type.invalid())
            .map(cell -> CsvCell.quoted(CsvCell.inert(cell)))
            .collect(Collectors.joining(",")));
  }

  private static @Nullable Type type(String name, int size) {
    String ones = "0x" + "FFFF".repeat(Math.min(size, 4));
    return size > (name.matches("string|ipv6addr") ? 125 : 4)
        ? null
        : switch (name.replaceFirst("(16|32|64)$", "")) {
          case "int", "sunssf" -> new Type("int" + 16 * size, "0x8000" + "0000".repeat(size - 1));
          case "uint", "enum", "bitfield", "count" -> new Type("uint" + 16 * size, ones);
          case "acc", "ipaddr" -> new Type("uint" + 16 * size, "0");
          case "raw" -> new Type("uint" + 16 * size, "");
          case "float" -> new Type("float" + 16 * size, "");
          case "eui48" -> new Type("uint" + 16 * size, size == 4 ? "0xFFFFFFFFFFFF " + ones : ones);
          case "string" -> new Type("utf8[" + size + "]", "0");
          case "ipv6addr" -> new Type("hexbytes[" + size + "]", "0");
          default -> null;
        };
  }
}
