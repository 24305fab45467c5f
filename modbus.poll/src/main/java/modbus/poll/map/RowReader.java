package modbus.poll.map;

import java.math.BigDecimal;
import java.util.Map;
import java.util.Optional;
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
  private final MapErrors errors;
  private final Map<String, PointType> typeCache;

  /** Rows that are alike share one encoding, which keeps a large map small. */
  private final Map<Encoding, Encoding> encodings;

  RowReader(
      Row row,
      Layout layout,
      MapOptions options,
      MapErrors errors,
      Map<String, PointType> typeCache,
      Map<Encoding, Encoding> encodings) {
    this.encodings = encodings;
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
        !Synonyms.blank(layout.text(row, Column.ADDRESS)),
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
    Optional<Table> namedTable = cell(Column.TABLE, Synonyms::table);
    Optional<WordOrder> order = cell(Column.ORDER, Synonyms::order);
    Optional<Boolean> access = cell(Column.ACCESS, Synonyms::writable);
    int every =
        cell(Column.EVERY, text -> Synonyms.millis(text, layout.heading(Column.EVERY))).orElse(0);
    String units =
        Synonyms.blank(layout.text(row, Column.UNITS)) ? "" : layout.text(row, Column.UNITS);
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
    Markers invalid =
        cell(Column.INVALID, text -> Markers.parse(text, type, layout.delimiter == ','))
            .orElse(Markers.NONE);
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
            encodings.computeIfAbsent(encoding, same -> same),
            scaledUnits.matches() ? scaledUnits.group(2) : units,
            new Access(
                access.orElse(table.writable() && !layout.has(Column.ACCESS)),
                Synonyms.writeOnly(layout.text(row, Column.ACCESS)),
                Synonyms.writesMultiple(
                    layout.text(row, Column.TABLE)
                        + " "
                        + layout.text(row, Column.WRITE_FUNCTION))),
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
                          ? Synonyms.decimal(meaning[1].strip(), true)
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
    return cell(column, text -> Synonyms.decimal(text, layout.delimiter == ','));
  }

  private <T> Optional<T> cell(Column column, Function<String, T> parser) {
    String text = layout.text(row, column);
    try {
      return Synonyms.blank(text) ? Optional.empty() : Optional.of(parser.apply(text));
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
