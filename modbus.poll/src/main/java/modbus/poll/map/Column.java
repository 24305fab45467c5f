package modbus.poll.map;

import java.util.Arrays;
import java.util.Locale;
import java.util.regex.Pattern;

/** The columns of a map, each with the headings that mean it, the best first. */
enum Column {
  NAME(
      "name pointname tagname point tag variablename variable parametername parameter signalname"
          + " signal registername label objectdesignation designation item description"),
  ADDRESS(
      "address addr modbusaddress registeraddress startaddress wireaddress pduaddress register reg"
          + " registernumber registerno adresse"),
  BIT("bit bitnumber bitno bitposition bitindex"),
  TABLE(
      "table modbusfunction readfc function functioncode fc func registertype regtype objecttype"
          + " area"),
  WRITE_FUNCTION("writefunction writefc writefunctioncode"),
  TYPE("type datatype dtype valuetype format dataformat"),
  ORDER("order wordorder byteorder endianness endian"),
  SCALE("scale multiplier scaling scalefactor scalingfactor factor resolution"),
  DIVISOR("divisor divider divideby"),
  OFFSET("offset bias"),
  UNITS("units unit uom engineeringunits engineeringunit unitofmeasure"),
  ACCESS("access rw readwrite writeread writable writeable"),
  EVERY("every interval pollinterval period scanrate"),
  INVALID("invalid invalidvalue nan notavailable sentinel");

  private static final Pattern REMARK = Pattern.compile("\\(.*\\)|\\[.*]");

  private final String headings;

  Column(String headings) {
    this.headings = " " + headings + " ";
  }

  /** How well a heading fits, the lower the better; -1 if not at all. */
  int rank(String heading) {
    String plain = Synonyms.plain(REMARK.matcher(heading).replaceAll(""));
    return plain.isEmpty() ? -1 : headings.indexOf(" " + plain + " ");
  }

  static Column named(String word) {
    return Arrays.stream(values())
        .filter(column -> column.rank(word) >= 0)
        .findFirst()
        .orElseThrow(
            () ->
                new IllegalArgumentException(
                    "there is no column '" + word + "'; allowed " + Arrays.toString(values())));
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT).replace('_', '.');
  }
}
