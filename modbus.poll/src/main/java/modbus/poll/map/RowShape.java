package modbus.poll.map;

import java.util.Locale;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import modbus.api.Address;
import modbus.api.Table;
import modbus.api.WordOrder;
import modbus.api.request.ReadHoldingRegisters;
import modbus.poll.map.PointType.Kind;

/** Where a row's value lies: its table, address, type, order and bits. */
record RowShape(Address address, PointType type, WordOrder order, int shift) {
  static final Pattern LENGTH =
      Pattern.compile("(?i)([0-9]{1,4})(?:\\.0+)? ?(bytes?|words?|reg(?:ister)?s?)?");

  /** Returns nothing for a row with errors. */
  static Optional<RowShape> read(RowCells cells, Optional<PointType> stated) {
    MapOptions options = cells.options;
    Optional<Table> named =
        cells.parse(
            Column.TABLE, text -> Synonyms.table(options.tables.meaning(text).orElse(text)));
    adviseWord(cells, Column.TABLE, named, "holding");
    boolean coil = named.equals(Optional.of(Table.COILS));
    Optional<AddressCell> place =
        cells.parse(
            Column.ADDRESS,
            text -> AddressCell.parse(cells.layout.address(cells.row), options.addressBase, coil));
    Optional<WordOrder> order =
        cells.parse(
            Column.ORDER,
            text ->
                Synonyms.order(
                    options.orders.meaning(text).orElse(text), cells.layout.heading(Column.ORDER)));
    adviseWord(cells, Column.ORDER, order, "ABCD");
    if (place.isEmpty() || !cells.errors.isEmpty()) {
      return Optional.empty();
    }
    AddressCell at = place.get();
    Table table = table(cells, at, named, stated);
    Optional<WordOrder> own = order.or(() -> stated.map(PointType::order));
    Optional<PointType> given = stated.map(type -> new PointType(type.kind(), type.bits()));
    if (at.firstBit() >= 0 && inDoubleWord(cells, given)) {
      int lastBit = at.firstBit() + Math.max(1, at.bits()) - 1;
      cells.check(
          lastBit < 32 && lastBit / 16 == at.firstBit() / 16,
          Column.ADDRESS,
          "a field lies within bits 0 to 15 or 16 to 31");
      WordOrder words = own.orElse(options.order);
      boolean second =
          (at.firstBit() >= 16) == (words == WordOrder.CDAB || words == WordOrder.DCBA);
      at =
          new AddressCell(
              at.table(), at.offset() + (second ? 1 : 0), 0, at.firstBit() % 16, at.bits());
      if (given.isPresent() && given.get().bits() == 32) {
        given =
            at.bits() == 0 ? Optional.empty() : Optional.of(new PointType(given.get().kind(), 16));
      }
    }
    PointType type = signed(cells, type(cells, at, table, given));
    cells.check(
        at.offset() >= 0 && at.offset() + type.registers() <= 0x10000,
        Column.ADDRESS,
        "it is out of range: allowed wire addresses 0 to 65535; check address.base");
    return cells.errors.isEmpty()
        ? Optional.of(
            new RowShape(
                new Address(table, at.offset()),
                type,
                own.orElse(defaultOrder(options, type)),
                Math.max(0, at.firstBit())))
        : Optional.empty();
  }

  private static void adviseWord(RowCells cells, Column column, Optional<?> read, String standIn) {
    String text = cells.text(column);
    if (read.isEmpty() && !text.isEmpty() && !text.matches(".*[,=].*")) {
      cells.advise(column + "s", text + "=" + column.name(), text + "=" + standIn);
    }
  }

  private static boolean inDoubleWord(RowCells cells, Optional<PointType> type) {
    return type.filter(stated -> stated.integer() && stated.bits() == 32).isPresent()
        || (!cells.layout.doubleWords.isEmpty()
            && cells.layout.doubleWords.contains(
                cells.layout.address(cells.row).replaceFirst("(?i)\\.b.*", "")));
  }

  private static Table table(
      RowCells cells, AddressCell at, Optional<Table> named, Optional<PointType> type) {
    cells.check(
        at.table().isEmpty() || named.isEmpty() || at.table().equals(named),
        Column.TABLE,
        "it disagrees with the address; check address.base");
    Optional<Table> table = at.table().or(() -> named).or(() -> cells.options.table);
    boolean bool = at.firstBit() < 0 && type.equals(Optional.of(PointType.BOOL));
    cells.check(
        table.isPresent() || !bool,
        Column.TABLE,
        "a bool could be in any table; name its table, or write an address such as co:5");
    cells.check(
        !bool
            || table.orElse(Table.COILS).holdsBits()
            || !cells.text(Column.ADDRESS).matches("[0-9]+[.,]0+"),
        Column.ADDRESS,
        "it could be bit 0 or the whole register; write it as 100.b0 or 100");
    return table.orElse(Table.HOLDING_REGISTERS);
  }

  private static PointType type(
      RowCells cells, AddressCell at, Table table, Optional<PointType> stated) {
    if (table.holdsBits()) {
      cells.check(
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
    int length = length(cells, at);
    if (type.kind().text() && type.bits() == 0) {
      type = new PointType(type.kind(), 16 * (at.registers() > 0 ? at.registers() : length));
    } else if (length > type.registers() && at.firstBit() < 0) {
      Column column = cells.text(Column.END).isEmpty() ? Column.LENGTH : Column.END;
      if (stated.isEmpty()) {
        cells.fail(column, "the value has " + length + " registers, but no type; give the row one");
      } else if (length == 2 && type.bits() == 16 && !type.kind().text()) {
        cells.warn(
            column,
            "it is longer than the type, so only the start is read; mend the type, or set columns="
                + column
                + "=- if that is right");
      }
    }
    if (at.bits() > 0 && type.integer() && at.bits() <= type.bits() && type.bits() <= 16) {
      type = new PointType(type.kind(), at.bits());
    }
    cells.check(
        type.bits() > 0 && type.registers() <= ReadHoldingRegisters.MAX_QUANTITY,
        Column.TYPE,
        "a string needs a length of 1 to 125 registers, as in string[8] or the address 150-157");
    cells.check(
        at.registers() == 0 || at.registers() == type.registers(),
        Column.TYPE,
        "the type does not fill the address range; write one that does");
    cells.check(
        at.firstBit() < 0
            || (at.firstBit() + type.bits() <= 16 && (at.bits() == 0 || at.bits() == type.bits())),
        Column.TYPE,
        "the type does not fit these bits; a field lies within bits 0 to 15 of one register");
    String word = cells.text(Column.TYPE);
    if (at.firstBit() < 0
        && type.integer()
        && type.bits() < 8
        && !word.toLowerCase(Locale.ROOT).contains("bit")
        && cells.options.types.meaning(word).isEmpty()) {
      cells.warn(
          Column.TYPE,
          "'"
              + word
              + "' is read as a field of "
              + type.bits()
              + " bits, but may count bytes or registers; say what it is with types="
              + word
              + "=TYPE");
    }
    // A whole register as a bool is true when any bit is set.
    return type.kind() == Kind.BOOL && at.firstBit() < 0 ? new PointType(Kind.BOOL, 16) : type;
  }

  /** The registers that an end or length column gives the row, or 0. */
  private static int length(RowCells cells, AddressCell at) {
    Layout layout = cells.layout;
    Optional<Integer> byEnd =
        cells.parse(
            Column.END,
            text ->
                AddressCell.parse(layout.asAddress(text), cells.options.addressBase).offset()
                    - at.offset()
                    + (layout.endExcluded ? 0 : 1));
    return byEnd
        .or(
            () ->
                cells.parse(
                    Column.LENGTH,
                    text -> {
                      Matcher length = LENGTH.matcher(text);
                      if (!length.matches()) {
                        throw new IllegalArgumentException("write a number of registers");
                      }
                      int register =
                          length.group(2) == null
                              ? layout.lengthOfRegister
                              : length.group(2).matches("(?i)b.*") ? 2 : 1;
                      return (Integer.parseInt(length.group(1)) + register - 1) / register;
                    }))
        .orElse(0);
  }

  private static PointType signed(RowCells cells, PointType type) {
    if (!type.integer() || cells.text(Column.SIGN).isEmpty()) {
      return type;
    }
    boolean inverse =
        Column.words(cells.layout.heading(Column.SIGN)).contains("unsigned")
            && !Column.words(cells.layout.heading(Column.SIGN)).equals("signedunsigned");
    Kind kind =
        cells
            .parse(
                Column.SIGN,
                text ->
                    switch (Synonyms.plain(text)) {
                      case "s", "signed" -> Kind.SIGNED;
                      case "u", "unsigned" -> Kind.UNSIGNED;
                      default ->
                          Synonyms.yes(text)
                                      .orElseThrow(
                                          () ->
                                              new IllegalArgumentException(
                                                  "write signed or unsigned"))
                                  != inverse
                              ? Kind.SIGNED
                              : Kind.UNSIGNED;
                    })
            .orElse(type.kind());
    boolean typeHasSign =
        cells.text(Column.TYPE).matches("(?i)u.*|.*unsigned.*|s(int)?[0-9]+|signed.*");
    if (kind != type.kind() && typeHasSign && cells.layout.adopted(Column.SIGN)) {
      cells.warn(
          Column.SIGN,
          "it disagrees with the type, which is used; set columns=sign="
              + (cells.layout.index(Column.SIGN) + 1)
              + " to use it instead, or columns=sign=-");
      return type;
    }
    return new PointType(kind, type.bits());
  }

  /** Devices that swap the words of numbers keep their text in order. */
  private static WordOrder defaultOrder(MapOptions options, PointType type) {
    boolean bytesSwapped = options.order == WordOrder.BADC || options.order == WordOrder.DCBA;
    return !type.kind().text() ? options.order : bytesSwapped ? WordOrder.BADC : WordOrder.ABCD;
  }
}
