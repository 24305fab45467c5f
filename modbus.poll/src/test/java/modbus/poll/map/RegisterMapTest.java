package modbus.poll.map;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.File;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import modbus.api.Address;
import modbus.api.Registers;
import modbus.api.Table;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class RegisterMapTest {
  private static final String CLEAN =
"""
name,table,address,type,scale,units
Température,input,16,int16,0.1,°C
Power,holding,2,float32,,W
""";
  @TempDir Path directory;

  private RegisterMap load(byte[] file, String... settings) throws IOException {
    return Maps.load(directory, file, settings);
  }

  private RegisterMap load(String text, String... settings) throws IOException {
    return load(text.getBytes(UTF_8), settings);
  }

  private String errors(String text, String... settings) {
    return assertThrows(IllegalArgumentException.class, () -> load(text, settings))
        .getMessage()
        .replace(directory + File.separator, "");
  }

  private static String values(RegisterMap map, int... registers) {
    return map.points().stream()
        .map(
            point ->
                point.name()
                    + "="
                    + point.encoding().decode(Registers.of(registers), point.start())
                    + point.units())
        .collect(Collectors.joining(" "));
  }

  @ParameterizedTest
  @CsvSource({
    "UTF-8,true",
    "UTF-16LE,true",
    "UTF-16BE,true",
    "UTF-16LE,false",
    "windows-1252,false"
  })
  void everyEncodingGivesTheSameMap(Charset charset, boolean mark) throws IOException {
    assertEquals(
        load(CLEAN).points(),
        load(((mark ? "\uFEFF" : "") + CLEAN.replace("\n", "\r\n")).getBytes(charset)).points());
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
"""
sep=;
Name;Table;Address;Type;Scale;Units
Température;INPUT;16;S16;0,1;°C
Power;Holding;2;Float;1;W\
""",
"""
Meter, rev. 2

 Tag \tFC\tRegister\tData Type\tFactor\tUnit\tNotes
\t\t
 Température \t04\t 0x10 \tSHORT\t1E-1\t°C\tx
Power\t3\t2h\tREAL\t-\tW\t
""",
        "address,name,type,scale,units,\rir:16,Température,i16,\"0,1\",°C,\r400003,Power,f32,,W,\r"
      })
  void filesAsPeopleSaveThemGiveTheSameMap(String text) throws IOException {
    assertEquals(load(CLEAN).points(), load(text).points());
  }

  @ParameterizedTest
  @CsvSource({
    "uint16,ABCD,0.1,0,08FD,230.1",
    "int16,ABCD,0.01,-40,FF9C,-41",
    "uint16,BADC,10,0,0100,10",
    "uint32,CDAB,1,0,E2400001,123456",
    "uint64,ABCD,1,0,FFFFFFFFFFFFFFFF,18446744073709551615",
    "int48,ABCD,1,0,FFFFFFFFFFFE,-2",
    "float32,DCBA,1,0,9A196643,230.1",
    "float64,ABCD,2,0,3FF8000000000000,3",
    "bcd32,ABCD,0.01,0,00123456,1234.56",
    "int8,ABCD,1,0,00FE,-2",
    "string[2],BADC,1,0,42410043,ABC"
  })
  void valuesConvertExactlyBothWays(
      String type, String order, String scale, String offset, String hex, String value)
      throws IOException {
    Encoding encoding =
        load("name,address,type,order,scale,offset\n"
                + String.join(",", "p", "0", type, order, scale, offset))
            .point("p")
            .encoding();
    Registers registers = Registers.fromBytes(HexFormat.of().parseHex(hex), 0, hex.length() / 2);
    assertEquals(value, encoding.decode(registers, 0).toString());
    assertEquals(registers, encoding.encode(value));
  }

  @ParameterizedTest
  @CsvSource({
    "int16,0x8000,8000,invalid marker 0x8000",
    "int16,-1,FFFF,invalid marker 0xFFFF",
    "float32,-9999,C61C3C00,invalid marker 0xC61C3C00",
    "float32,,7FC00000,the device reports NaN",
    "bcd,,00A1,0xA1 is not BCD"
  })
  void whatIsNoValueHasAReason(String type, String marker, String hex, String reason)
      throws IOException {
    Encoding encoding =
        load("name,address,type,scale,invalid\np,0,"
                + type
                + ",0.1,"
                + requireNonNullElse(marker, ""))
            .point("p")
            .encoding();
    assertEquals(
        reason,
        assertThrows(
                IllegalArgumentException.class,
                () ->
                    encoding.decode(
                        Registers.fromBytes(HexFormat.of().parseHex(hex), 0, hex.length() / 2), 0))
            .getMessage());
  }

  @Test
  void writesAreNeverRoundedOrWrapped() throws IOException {
    Encoding encoding = load("name,address,type,divisor\np,0,uint16,10").point("p").encoding();
    assertEquals(
        "1.25 cannot be stored exactly; the nearest is 1.2",
        assertThrows(IllegalArgumentException.class, () -> encoding.encode(1.25)).getMessage());
    assertEquals(
        "-1 is out of range: allowed 0 to 6553.5",
        assertThrows(IllegalArgumentException.class, () -> encoding.encode(-1)).getMessage());
  }

  @Test
  void aMapWithNoHeaderDivisorsAndRepeatedNamesNeedsOnlySettings() throws IOException {
    String text =
"""
pump,/Flow,d,l/s,0,int16,-10,R
pump,RESERVED,d,,1,reserved[2],1,R
pump,/X,d,,3,OWN[1],1,R
pump,/Flow,d,l/s,4,uint16,0.1,W
tank,/Serial,s,,5,string[1],,R
""";
    assertEquals(
        "pump /Flow@hr:0=-2.5l/s pump /Flow@hr:4=70l/s tank /Serial=AB",
        values(
            load(
                text,
                "columns=name=1+2,units=4,address=5,type=6,divisor=7,access=8",
                "types=own=skip",
                "duplicates=suffix"),
            25,
            0,
            0,
            0,
            7,
            0x4142));
  }

  @Test
  void aMapWithFieldsRangesAndScaledUnitsNeedsOnlySettings() throws IOException {
    String text =
"""
variable name;data type;register;documented name;unit
;SHORT;0;Current;10mA
;8BIT_FLAGS ;1.b8;Status;
;4bit;1.b4;Heat;01.c
;;1.b0;On;
;ASCII;0002-0003;Model;
""";
    assertEquals(
        "Current=-20mA Status=18 Heat=301.c On=true Model=ABC",
        values(
            load(text, "columns=name=documented name", "units.scale=true"),
            -2,
            0x1231,
            0x4142,
            0x4320));
  }

  @Test
  void vendorTypeNumbersAreRefusedUntilExplained() throws IOException {
    String text =
        "Modbus address,Object designation,Data type,Unit\n1,Outside,2,°C\n2,Inside,2,°C\n";
    assertTrue(
        errors(text).startsWith("map.csv: line 2, column 3 (Data type): cannot read '2'"),
        errors(text));
    assertEquals(
        "Outside=-0.5°C Inside=21°C",
        values(load(text, "types=2=int16*0.1", "address.base=1"), -5, 210));
  }

  @Test
  void aBitColumnAndTheUnitsInHeadingsCount() throws IOException {
    MapPoint point = load("name,Address (hex),bit,Interval (s)\nrun,0010,3,60\n").point("run");
    assertEquals(
        List.of(16, 8, 60_000),
        List.of(point.start(), point.encoding().fieldMask(), point.everyMillis()));
  }

  @Test
  void aStrayByteInUtf8IsRefusedWithItsLine() {
    byte[] file = CLEAN.getBytes(UTF_8);
    file[file.length - 2] = (byte) 0xE9;
    assertTrue(
        assertThrows(IllegalArgumentException.class, () -> load(file))
            .getMessage()
            .contains("line 3 is not UTF-8"));
  }

  @Test
  void fiveDigitsAreNeverGuessed() throws IOException {
    String text = "name,address\na,40500\nb,30013\n";
    assertTrue(errors(text).contains("address.base"));
    assertEquals(
        "[hr:40500, hr:30013]",
        load(text, "address.base=0").points().stream().map(MapPoint::address).toList().toString());
    assertEquals(
        "[hr:499, ir:12]",
        load(text, "address.base=modicon").points().stream()
            .map(MapPoint::address)
            .toList()
            .toString());
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "name,address,type/a,0,int|types=int=",
        "name,address,gain/a,0,10|columns=divisor=3",
        "name;address;scale/a;0;1,000|decimal or thousands",
        "name,address,scale/a,0,0,1|more cells",
        "name,address,order/a,0,little|CDAB",
        "name,address,type/a,0,string|string[8]",
        "name,address,type/a,0,bool|co:5",
        "name,address,type/a,65535,u32|0 to 65535",
        "name,address/a,0/a,1|duplicates=suffix",
        "name,address/\"a,0/b,1|never closes",
        "a,0|columns=",
        "name,address,type/a,0,int16*0.1|cannot read",
        "name,address,swap/a,0,yes|columns=order=3",
        "name,address,size/a,0,2|columns=type=-",
        "name,register,offset/a,11,0/b,13,2|columns=offset=-",
        "name,address (1-based)/a,1|address.base",
        "name,address|1 to 500000",
        "name,address,address/a,0,1|columns=address=2"
      })
  void whatCouldBeMisreadIsRefusedWithTheCure(String lines, String cure) {
    String message = errors(lines.replace('/', '\n'));
    assertTrue(message.contains(cure), message);
  }

  @Test
  void allErrorsAreListedTogetherWithTheirLines() {
    assertEquals(
        List.of(
            "map.csv: line 4, column 3 (type)",
            "map.csv: line 4, column 2 (address)",
            "map.csv: line 6, column 4 (access)"),
        errors("name,address,type,access\n\"two\nlines\",0,u16,r\nb,x,y,r\n\nc,2,u16,z\n")
            .lines()
            .filter(line -> line.startsWith("map.csv"))
            .map(line -> line.substring(0, line.indexOf(')') + 1))
            .toList());
  }

  @Test
  void aLargeMapLoadsWhole() throws IOException {
    String rows =
        IntStream.range(0, 120_000)
            .mapToObj(i -> "p" + i + "," + i / 2 + ".b" + i % 2 + "\n")
            .collect(Collectors.joining());
    assertEquals(
        new Address(Table.HOLDING_REGISTERS, 59_999),
        load("name,address\n" + rows, "address.base=0").point("p119999").address());
  }
}
