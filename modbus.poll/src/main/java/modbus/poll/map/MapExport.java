package modbus.poll.map;

import java.math.BigDecimal;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import modbus.api.Address;
import modbus.api.WordOrder;
import modbus.common.text.CsvCell;

/** Writes points as a map that needs no settings. Columns that no point uses are left out. */
final class MapExport {
  private MapExport() {}

  static List<String> lines(List<MapPoint> points) {
    Map<Column, Function<MapPoint, String>> columns = new LinkedHashMap<>();
    // At the start of a line, # would make a remark.
    if (points.stream().anyMatch(point -> point.name().startsWith("#"))) {
      columns.put(Column.ADDRESS, MapExport::address);
    }
    Map<List<?>, String> names = new HashMap<>();
    points.forEach(
        point -> names.putIfAbsent(place(point.address(), point.encoding()), point.name()));
    columns.put(Column.NAME, point -> CsvCell.inert(point.name()));
    columns.put(Column.ADDRESS, MapExport::address);
    columns.put(Column.TYPE, MapPoint::dataType);
    columns.put(
        Column.ORDER,
        point -> point.encoding().order() == WordOrder.ABCD ? "" : point.encoding().order().name());
    columns.put(Column.SCALE, point -> number(point.encoding().scaling().scale, BigDecimal.ONE));
    columns.put(
        Column.DIVISOR, point -> number(point.encoding().scaling().divisor, BigDecimal.ONE));
    columns.put(Column.OFFSET, point -> number(point.encoding().scaling().offset, BigDecimal.ZERO));
    columns.put(
        Column.EXPONENT,
        point ->
            Optional.ofNullable(point.exponent())
                .map(
                    exponent ->
                        Optional.ofNullable(
                                names.get(place(exponent.address(), exponent.encoding())))
                            .filter(name -> !Synonyms.isNumber(name) && !Synonyms.blank(name))
                            .map(CsvCell::inert)
                            .orElse(exponent.address().toString()))
                .orElse(""));
    columns.put(Column.UNITS, point -> CsvCell.inert(point.units()));
    columns.put(Column.ACCESS, point -> point.writeOnly() ? "w" : point.writable() ? "rw" : "r");
    columns.put(
        Column.WRITE_FUNCTION,
        point ->
            !point.access().multiple() ? "" : point.address().table().holdsBits() ? "15" : "16");
    columns.put(Column.MIN, point -> point.min().map(BigDecimal::toPlainString).orElse(""));
    columns.put(Column.MAX, point -> point.max().map(BigDecimal::toPlainString).orElse(""));
    columns.put(Column.LABELS, point -> CsvCell.inert(Labels.text(point.labels())));
    columns.put(Column.EVERY, point -> point.everyMillis() == 0 ? "" : "" + point.everyMillis());
    columns.put(Column.INVALID, point -> point.encoding().invalid().text());
    // A point that cannot be read right stays bad, and keeps its reason.
    columns.put(
        Column.FORMULA,
        point ->
            point.extras().fault().isEmpty()
                ? ""
                : CsvCell.inert(String.format("unreadable(%.150s)", point.extras().fault())));
    columns.values().removeIf(cell -> points.stream().map(cell).allMatch(String::isEmpty));
    return Stream.concat(
            Stream.of(
                columns.keySet().stream().map(Column::toString).collect(Collectors.joining(","))),
            points.stream()
                .map(
                    point ->
                        columns.values().stream()
                            .map(cell -> CsvCell.quoted(cell.apply(point)))
                            .collect(Collectors.joining(","))))
        .toList();
  }

  private static List<?> place(Address address, Encoding encoding) {
    return List.of(address, encoding.shift(), encoding.type().bits());
  }

  private static String address(MapPoint point) {
    Encoding encoding = point.encoding();
    return point.address()
        + (point.address().table().holdsBits() || !encoding.field()
            ? ""
            : ".b"
                + encoding.shift()
                + (encoding.type().numeric()
                    ? "-" + (encoding.shift() + encoding.type().bits() - 1)
                    : ""));
  }

  private static String number(BigDecimal number, BigDecimal usual) {
    BigDecimal shortest = number.stripTrailingZeros();
    return number.compareTo(usual) == 0
        ? ""
        : Math.abs(shortest.scale()) > 25 ? shortest.toString() : shortest.toPlainString();
  }
}
