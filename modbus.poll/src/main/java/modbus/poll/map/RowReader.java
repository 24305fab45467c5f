package modbus.poll.map;

import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.HashSet;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import modbus.api.Address;
import modbus.api.Table;
import modbus.api.WordOrder;
import modbus.api.request.ReadHoldingRegisters;
import modbus.poll.map.PointType.Kind;

/** Turns one row into a point, reporting every cell that is wrong. */
final class RowReader {
  private static final Pattern SCALED_UNITS =
      Pattern.compile("((?:0|[1-9][0-9]*)(?:\\.[0-9]+)?) ?([\\p{L}%°].*)");

  private final Row row;
  private final Layout layout;
  private final MapOptions options;
  private final Errors errors;
  private final Map<String, PointType> typeCache;

  RowReader(
      Row row, Layout layout, MapOptions options, Errors errors, Map<String, PointType> typeCache) {
    this.row = row;
    this.layout = layout;
    this.options = options;
    this.errors = errors;
    this.typeCache = typeCache;
  }

  /** Returns nothing for a row that is wrong, reserved, or the header again. */
  Optional<MapPoint> read(int index) {
    String name = layout.text(row, Column.NAME);
    if (row.cells().equals(layout.header.cells())) {
      return Optional.empty();
    }
    int errorsBefore = errors.count();
    Optional<PointType> stated =
        cell(
            Column.TYPE,
            text ->
                typeCache.computeIfAbsent(text, same -> PointType.parse(text, options.types())));
    if (stated.filter(type -> type.kind() == Kind.SKIP).isPresent()) {
      return Optional.empty();
    }
    check(
        !name.isEmpty(),
        Column.NAME,
        "the name is missing; write one, or choose another column with columns=name=HEADING");
    check(
        !Words.blank(layout.text(row, Column.ADDRESS)),
        Column.ADDRESS,
        "the address is missing; write one, or start a remark with #");
    // A decimal comma without quotes would shift every later cell.
    check(
        layout.header.cells().isEmpty()
            || row.cells().stream().skip(layout.header.cells().size()).allMatch(String::isEmpty),
        Column.NAME,
        "the row has more cells than the header; put quotes around cells that hold '"
            + layout.delimiter
            + "'");
    Optional<AddressCell> place =
        cell(Column.ADDRESS, text -> AddressCell.parse(layout.address(row), options.addressBase()));
    Optional<Table> namedTable = cell(Column.TABLE, Words::table);
    Optional<WordOrder> order = cell(Column.ORDER, Words::order);
    Optional<Boolean> access = cell(Column.ACCESS, Words::writable);
    int every =
        cell(Column.EVERY, text -> Words.millis(text, layout.heading(Column.EVERY))).orElse(0);
    String units =
        Words.blank(layout.text(row, Column.UNITS)) ? "" : layout.text(row, Column.UNITS);
    Matcher scaledUnits = SCALED_UNITS.matcher(options.unitScale() ? units : "");
    Scaling scaling =
        scaling(scaledUnits.matches() ? new BigDecimal(scaledUnits.group(1)) : BigDecimal.ONE);
    if (place.isEmpty() || errors.count() > errorsBefore) {
      return Optional.empty();
    }

    AddressCell at = place.get();
    Table table = table(at, namedTable, stated);
    PointType type = type(at, table, stated);
    check(
        at.offset() >= 0 && at.offset() + type.registers() <= 0x10000,
        Column.ADDRESS,
        "it is out of range: allowed wire addresses 0 to 65535; check address.base");
    check(
        table.writable() || !access.orElse(false),
        Column.ACCESS,
        "inputs cannot be written; write r, or check the table");
    check(
        type.numeric()
            || (scaling.apply(BigDecimal.ZERO).signum() == 0
                && scaling.apply(BigDecimal.ONE).compareTo(BigDecimal.ONE) == 0),
        Column.TYPE,
        "a bool or string cannot be scaled; clear its scale and offset");
    Set<Long> invalid = cell(Column.INVALID, text -> markers(text, type)).orElse(Set.of());
    check(
        invalid.isEmpty() || !table.holdsBits(),
        Column.INVALID,
        "a coil or discrete input has no room for a marker");
    if (errors.count() > errorsBefore) {
      return Optional.empty();
    }
    Encoding encoding =
        new Encoding(
            type, order.orElse(defaultOrder(type)), Math.max(0, at.firstBit()), scaling, invalid);
    return Optional.of(
        new MapPoint(
            index,
            name,
            new Address(table, at.offset()),
            encoding,
            scaledUnits.matches() ? scaledUnits.group(2) : units,
            access.orElse(table.writable() && !layout.has(Column.ACCESS)),
            every));
  }

  private Table table(AddressCell at, Optional<Table> named, Optional<PointType> type) {
    check(
        at.table().isEmpty() || named.isEmpty() || at.table().equals(named),
        Column.TABLE,
        "it disagrees with the address; check address.base");
    Optional<Table> table = at.table().or(() -> named).or(options::table);
    check(
        table.isPresent() || at.firstBit() >= 0 || !type.equals(Optional.of(PointType.BOOL)),
        Column.TABLE,
        "a bool could be in any table; name its table, or write an address such as co:5");
    return table.orElse(Table.HOLDING_REGISTERS);
  }

  private PointType type(AddressCell at, Table table, Optional<PointType> stated) {
    if (table.holdsBits()) {
      check(
          stated.map(type -> type.bits() == 1).orElse(true)
              && at.firstBit() < 0
              && at.registers() <= 1,
          Column.TYPE,
          "a coil or discrete input is one bit; write bool, or check the table");
      return PointType.BOOL;
    }
    PointType type =
        stated.orElse(
            at.firstBit() >= 0 && at.bits() == 0
                ? PointType.BOOL
                : new PointType(Kind.UNSIGNED, 16));
    if (type.kind() == Kind.STRING && type.bits() == 0) {
      type = new PointType(Kind.STRING, 16 * at.registers());
    }
    if (at.bits() > 0
        && (type.kind() == Kind.UNSIGNED || type.kind() == Kind.SIGNED)
        && at.bits() <= type.bits()
        && type.bits() <= 16) {
      type = new PointType(type.kind(), at.bits());
    }
    check(
        type.bits() > 0 && type.registers() <= ReadHoldingRegisters.MAX_QUANTITY,
        Column.TYPE,
        "a string needs a length of 1 to 125 registers, as in string[8] or the address 150-157");
    check(
        at.registers() == 0 || at.registers() == type.registers(),
        Column.TYPE,
        "the type does not fill the address range; write one that does");
    check(
        at.firstBit() < 0
            || (at.firstBit() + type.bits() <= 16 && (at.bits() == 0 || at.bits() == type.bits())),
        Column.TYPE,
        "the type does not fit these bits; a field lies within bits 0 to 15 of one register");
    // A whole register as a bool is true when any bit is set.
    return type.kind() == Kind.BOOL && at.firstBit() < 0 ? new PointType(Kind.BOOL, 16) : type;
  }

  /** Devices that swap the words of numbers keep their text in order. */
  private WordOrder defaultOrder(PointType type) {
    boolean bytesSwapped = options.order() == WordOrder.BADC || options.order() == WordOrder.DCBA;
    return type.kind() != Kind.STRING
        ? options.order()
        : bytesSwapped ? WordOrder.BADC : WordOrder.ABCD;
  }

  private Scaling scaling(BigDecimal fromUnits) {
    BigDecimal fromType =
        options.types().isEmpty()
            ? BigDecimal.ONE
            : cell(
                    Column.TYPE,
                    text -> {
                      String[] meaning =
                          options
                              .types()
                              .getOrDefault(PointType.vendorName(text), "")
                              .split("\\*", 2);
                      return meaning.length == 2
                          ? Words.decimal(meaning[1].strip(), true)
                          : BigDecimal.ONE;
                    })
                .orElse(BigDecimal.ONE);
    BigDecimal scale =
        number(Column.SCALE).orElse(BigDecimal.ONE).multiply(fromUnits).multiply(fromType);
    BigDecimal divisor = number(Column.DIVISOR).orElse(BigDecimal.ONE);
    check(scale.signum() != 0, Column.SCALE, "the scale is 0; leave it empty for none");
    check(divisor.signum() != 0, Column.DIVISOR, "the divisor is 0; leave it empty for none");
    return new Scaling(scale, divisor, number(Column.OFFSET).orElse(BigDecimal.ZERO));
  }

  private Optional<BigDecimal> number(Column column) {
    return cell(column, text -> Words.decimal(text, layout.delimiter == ','));
  }

  private Set<Long> markers(String text, PointType type) {
    int bits = type.kind() == Kind.STRING ? 16 : Math.max(1, type.bits());
    Set<Long> markers = new HashSet<>();
    for (String marker : text.toLowerCase(Locale.ROOT).split(" ?[| ] ?", -1)) {
      boolean hex = marker.matches("0x[0-9a-f]+");
      if (type.kind() == Kind.FLOAT && marker.equals("nan")) {
        continue;
      }
      BigDecimal value =
          hex
              ? new BigDecimal(new BigInteger(marker.substring(2), 16))
              : Words.decimal(marker, layout.delimiter == ',');
      if (type.kind() == Kind.FLOAT && !hex) {
        markers.add(
            bits == 32
                ? Float.floatToIntBits(value.floatValue()) & Encoding.mask(32)
                : Double.doubleToLongBits(value.doubleValue()));
      } else if (value.stripTrailingZeros().scale() <= 0
          && value.toBigInteger().bitLength() <= (value.signum() < 0 ? bits - 1 : bits)) {
        markers.add(value.longValue() & Encoding.mask(bits));
      } else {
        throw new IllegalArgumentException(
            "a marker is the raw value before scaling, and must fit " + bits + " bits");
      }
    }
    return markers;
  }

  private <T> Optional<T> cell(Column column, Function<String, T> parser) {
    String text = layout.text(row, column);
    try {
      return Words.blank(text) ? Optional.empty() : Optional.of(parser.apply(text));
    } catch (IllegalArgumentException e) {
      check(
          false,
          column,
          (e instanceof AddressCell.Ambiguous ? "" : "cannot read '" + text + "': ")
              + e.getMessage());
      return Optional.empty();
    }
  }

  private void check(boolean holds, Column column, String problem) {
    if (!holds) {
      errors.add(row.line(), layout.title(column) + ": " + problem);
    }
  }
}
