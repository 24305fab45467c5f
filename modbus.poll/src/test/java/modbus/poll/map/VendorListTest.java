package modbus.poll.map;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Small maps in the shapes of vendors' lists. In them, ¶ ends a line and & parts two settings. */
class VendorListTest {
  @TempDir Path directory;

  private RegisterMap load(String lines, String settings) throws IOException {
    return Maps.load(
        directory,
        lines.replace('¶', '\n').getBytes(UTF_8),
        requireNonNullElse(settings, "").split("&", -1));
  }

  private String refusal(String lines, String settings) {
    return assertThrows(IllegalArgumentException.class, () -> load(lines, settings)).getMessage();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
"""
name,address,Transform¶a,0,scale(0.1)¶b,0,||0900|a = 230.4, b = 2304
name,address,Conversion¶a,0,(x - 4) / 10¶b,0,x*2+1||0900|a = 230, b = 4609
name,address,type,Unsigned (Y/N)¶a,0,int16,no¶b,0,int16,yes||FFFB|a = -5, b = 65531
name,address,exponent¶W,0,1¶W exp,1,||3034 FFFF|W = 1234, W exp = 65535
name,address,Scale Factor¶W,0,W_SF¶W_SF,1,|columns=scale=-|3034 FFFE|W = 12340, W_SF = 65534
name,address,scale¶E high,0,10000¶E low,1,1|pairs=join|0001 0002|E high = 10000, E low = 2
name,address,invalid¶E H,0,0xFFFF¶E L,1,0xFFFF|pairs=join|FFFF FFFF|E = bad: invalid marker 0xFFFFFFFF
name,address,scale,formula¶a,0,0.1,x/10||0900|a = 230.4
name,address,type,Transform¶a,0,uint32,mod10k(True)||0929 0001|a = 12345
name,address,SF¶W,0,W_SF¶W_SF,1,||3034 FFFE|W = 123.4, W_SF = 65534
name,address,Scale Factor¶W,0,W_SF¶W_SF,1,||3034 8000|W = bad: its exponent at hr:1 is -32768: allowed -20 to 20, W_SF = 32768
name,address,formula¶E,0,"x * Math.pow(10, sf['2'] - 3)"||3034 0000 0001|E = 123.4
name,address,exponent¶W,0,hr:1||3034 FFFF|W = 1234
name,address,decimals¶a,0,2||04E2|a = 12.5
name,address,decimals¶a,0,2|columns=divisor=3|04E2|a = 12.5
name,address,type,decimals¶a,0,float32,2||3FC0 0000|a = 1.5
name,address,scale¶a,0,-3¶b,0,-1|columns=power=3|30D4|a = 12.5, b = 1250
name;address;units¶a;0;0,1V¶b;0;V/10¶c;0;x0.1 V¶d;0;1E-1 V¶e;0;0.01¶f;0;1/min|units.scale=true|08FE|a = 230.2 V, b = 230.2 V, c = 230.2 V, d = 230.2 V, e = 23.02, f = 2302 1/min
name,address,scale¶Array power H,0,0.1¶Array power L,1,0.1|pairs=join|0001 1170|Array power = 7000
name,address¶E (low),0¶E (high),1¶Limit high,2¶Limit low,3|pairs=join|1170 0001|E = 70000, Limit high = 0, Limit low = 0
name,address,type¶a,0,>h¶b,0,>H|types=>h=int16,>H=uint16|FFFB|a = -5, b = 65531
name,address,note¶# manual, "table 3¶A,hr:0,x¶B,hr:1,"a, b"¶C,hr:2,x||0001 0002 0003|A = 1, B = 2, C = 3
name,address¶#1 pump,0¶b,1|remarks=read|0001 0002|#1 pump = 1, b = 2
name,address,Signedness¶a,0,signed¶b,0,unsigned||FFFB|a = -5, b = 65531
name,address,kind¶a,0,float32||3FC0 0000|a = 1.5
name,address,type,word swap¶a,0,uint32,yes¶b,0,uint32,no||1170 0001|a = 70000, b = 292552705
name,address,type¶a,0,uint32sw¶b,0,uint32be||1170 0001|a = 70000, b = 292552705
name,address,type,len¶a,0,string,2¶b,2,uint32,2||4142 4344|a = ABCD, b = 0
name,address,type,len¶a,0,string,2¶b,1,uint32,4||4142|a = AB, b = 0
name,address,type,size¶a,0,,16¶b,1,,16||0001 0002|a = 1, b = 2
name,address,deviceId¶a,0,9|unit=9|0001|a = 1
name,address,Scaling,Raw Low,Raw High,Scaled Low,Scaled High¶a,0,Linear,4000,20000,0,10¶b,0,,,,,||2EE0|a = 5, b = 12000
Title,Address¶a,1.0||0000 0007|a = 7
name,address¶Section¶a,0¶b,x|skip=2,b|0007|a = 7
name,address¶a,0¶a,0|duplicates=suffix|0007|a@hr:0 = 7
name,address,deviceId¶a,0,1¶b,1,9|select=deviceId=9|0001 0002|b = 2
variable name,register,documented name¶,0,a¶x,1,b||0001 0002|a = 1, b = 2
name,address,type¶a,0,signmag16¶b,1,mod10k¶c,3,float16||8019 0001 0929 C100|a = -25, b = 12345, c = -2.5
name,address,type¶a,0.b17,¶b,0.b1,¶c,0.b20-23,uint32||0052 0000|a = true, b = false, c = 5
name,address,type¶a,0,utf8[2]¶b,2,chars[3]||C3A9 4100 0050 004B 0000|a = éA, b = PK
name,address,type¶a,0,int16¶b,0,uint16|invalid=int16=0x8000|8000|a = bad: invalid marker 0x8000, b = 32768
name,address,labels¶a,0,0=Off; 1=Running; 2=Fault¶b,0.b0,0=Closed; 1=Open||0001|a = 1 (Running), b = true (Open)
name,address,values¶a,0,"{""0"": ""Off"", ""1"": ""On, fast""}"¶b,0,0: Not OK 1: OK¶c,0,0~100||0001|a = 1 (On, fast), b = 1 (OK), c = 1
""")
  void whatIsCertainIsReadRightWithNoWarning(
      String lines, String settings, String hex, String values) throws IOException {
    RegisterMap map = load(lines, settings);
    assertEquals(values, Maps.values(map, hex));
    assertEquals(List.of(), map.warnings());
    assertEquals(values, Maps.values(load(String.join("¶", map.export()), ""), hex));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
"""
name,address,Factor¶a,0,10¶b,0,1|00D7|a = 2150, b = 215|columns=divisor=3|columns=scale=3
name,address,scale¶a,0,-3¶b,0,-1|30D4|a = -37500, b = -12500|power of ten|columns=scale=3
name,address,units¶a,0,0.1V|0214|a = 532 0.1V|units.scale=true|units.scale=false
name,address,scale¶P H,0,0.1¶P L,1,0.1|0001 1170|P H = 0.1, P L = 446.4|'P H' and 'P L'|pairs=keep
name,address,type¶a,0,INT2|0001 1170|a = 1|types=INT2=|types=INT2=int2
name,address,type¶a,0,s8|FFFD|a = -3|types=s8=int16|types=s8=int8
name,address¶#1 pump,0¶b,1|0001 0002|b = 2|remarks=read|remarks=skip
name,address,deviceId¶a,0,1¶b,1,9|0001 0002|a = 1, b = 2|column 3 (deviceId)|select=3=9
name,address,where¶a,0,1¶b,0,9|0001|a = 1, b = 1|column 3 (where) seems to hold unit ids|select=3=9
name,address,exponent¶a,0,-1|0005|a = 5|columns=power=3|columns=power=-
name,address,notes¶a,0,value*10|00D7|a = 215|columns=formula=3|columns=formula=-
name,address,SF¶a,0,10¶b,1,20|0005 0005|a = 5, b = 5|columns=exponent=3|columns=exponent=-
name,address,signal¶a,0,Analog Input|0005|a = 5|columns=table=3|columns=table=-
name,address,scale,units¶U,0,,0.1V¶I,0,0.1,0.1A|0005|U = 5 0.1V, I = 0.5 0.1A|would apply twice|units.scale=false
name,address,deviceId¶a,0,9|0001|a = 1|read from unit 1|unit=9
name,address,k¶a,0,0.1¶b,0,0.01|0005|a = 5, b = 5|columns=scale=3|columns=scale=-,divisor=-
name,address,min,labels¶a,0,hourly,pump|0005|a = 5|cannot be read as min|columns=min=-,labels=-
name,address,type,stored as¶a,0,uint16,int16|FFFF|a = 65535|columns=type=4|columns=type=3
name,address,note¶a,0,"see¶b,1,x¶c,2,"y|0005|a = 5|takes in the rows below|
""")
  void whatMayBeRightKeepsItsValueAndNamesTheSettingThatDecides(
      String lines, String hex, String values, String warning, String setting) throws IOException {
    RegisterMap map = load(lines, "");
    assertEquals(values, Maps.values(map, hex));
    assertTrue(map.warnings().toString().contains(warning), map.warnings()::toString);
    if (setting != null) {
      assertEquals(List.of(), load(lines, setting).warnings());
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
"""
name,Start Address,End Address¶a,400001,400002|column 3 (End Address)
name,address,Transform¶a,0,swap_and_add(3)|column 3 (Transform)
name,address,SF¶a,0,V_SF|column 3 (SF)
name,address,kind¶a,hr:0,MODBUS_INPUT_REGISTER|column 3 (kind)
""")
  void whatIsCertainlyWrongIsBadWithItsColumnAndStaysSoInAnExport(String lines, String column)
      throws IOException {
    RegisterMap map = load(lines, "");
    assertTrue(
        Maps.values(map, "0001 1170").startsWith("a = bad: " + column),
        Maps.values(map, "0001 1170"));
    assertThrows(IllegalArgumentException.class, () -> map.point("a").checked(1));
    assertTrue(Maps.values(load(String.join("¶", map.export()), ""), "0001").startsWith("a = bad"));
  }

  @Test
  void tablesAndAccessAreFoundByTheirCells() throws IOException {
    RegisterMap map =
        load(
            "name,address,Kind,Mode¶a,0,MODBUS_INPUT_REGISTER,R/W¶b,0,analog_output_holding_registers,R¶c,1,Holding,R/W",
            "");
    assertEquals(
        List.of("ir:0 false", "hr:0 false", "hr:1 true"),
        map.points().stream().map(point -> point.address() + " " + point.writable()).toList());
    assertEquals(
        "[ir:0, hr:0, co:12344]",
        load(
                "name,address,fc¶a,300001,AI¶b,400001,03H¶c,12345,FC01 (Read Coils)",
                "tables=AI=input&address.base=modicon")
            .points()
            .stream()
            .map(MapPoint::address)
            .toList()
            .toString());
  }

  @Test
  void theFirstMessageAsksForAllThatIsNeeded() throws IOException {
    String headless =
        "pump,/Volts,V,10,uint16,100,R¶pump,/Amps,A,11,in16,10,R¶pump,/Hz,Hz,12,uint16,100,R¶tank,/Volts,V,13,uint16,100,W¶tank,/Volts,V,14,uint16,10,W¶"
            + "tank,/X,,15,INTERNAL[1],1,R¶"
            + IntStream.range(16, 26)
                .mapToObj(at -> "fan,/S" + at + ",," + at + ",uint16,1,R¶")
                .collect(Collectors.joining());
    String message = refusal(headless, "");
    assertTrue(message.contains("this line has 'pump', '/Volts'"), message);
    String keys =
        message
            .lines()
            .dropWhile(line -> !line.equals("or these keys:"))
            .skip(1)
            .map(line -> line.strip().replace(" = ", "="))
            .collect(Collectors.joining("&"));
    RegisterMap map = load(headless, keys);
    assertEquals(List.of(), map.warnings());
    assertTrue(
        Maps.values(map, "0000".repeat(10) + "59D8 FFFB")
            .startsWith("pump /Volts = 230 V, pump /Amps = -0.5 A"),
        keys);
  }

  @Test
  void adviceThatTheFileCannotGiveDoesNotLoadUntilItIsFilledIn() {
    assertTrue(refusal("name,address,gain¶a,0,10", "").contains("--columns 'SCALE-OR-DIVISOR=3'"));
    assertTrue(
        refusal("name,address,gain¶a,0,10", "columns=SCALE-OR-DIVISOR=3")
            .contains("there is no column"));
    assertFalse(
        refusal("name,address,scale¶a,0,1¶a,0,2", "duplicates=suffix").contains("set duplicates"));
  }

  @Test
  void anotherCodePageIsNoticedAndCanBeNamed() throws IOException {
    byte[] file = "name,address\nДавление,0\n".getBytes("windows-1251");
    assertTrue(Maps.load(directory, file).warnings().get(0).contains("set encoding"));
    assertEquals(
        "Давление", Maps.load(directory, file, "encoding=windows-1251").points().get(0).name());
    assertEquals(
        List.of(),
        Maps.load(directory, "name,address\nGröße,0\n".getBytes("windows-1252")).warnings());
  }

  @Test
  void aRunningMapThatIsCutOffInARowIsRefused() throws IOException {
    String whole = "name,address,scale\nLevel,hr:1,2\nFlow,hr:0,0.125\n";
    RegisterMap running = load(whole, "");
    for (int cut = whole.indexOf("Flow") + 1; cut < whole.length() - 1; cut++) {
      Path file = Files.writeString(directory.resolve("map.csv"), whole.substring(0, cut));
      assertThrows(
          IllegalArgumentException.class, () -> running.reload(file, Maps.options(), null));
    }
    Path edited = Files.writeString(directory.resolve("map.csv"), whole + "New,hr:2,5");
    assertEquals(3, running.reload(edited, Maps.options(), null).points().size());
  }

  @ParameterizedTest
  @ValueSource(strings = {"1,500.5", "1.500,5", "1 500,5", "1'500.5"})
  void aLimitMayHaveMarksBetweenThousands(String max) throws IOException {
    assertEquals(
        "1500.5",
        load("name;address;max¶a;0;" + max, "").point("a").max().orElseThrow().toString());
  }

  @Test
  void labelsAndLimitsDecideWhatIsWritten() throws IOException {
    RegisterMap map =
        load(
            "name,address,labels,min,max¶mode,0,0=Off; 1=Run; 2=Fault,0,1¶baud,1,0=9600; 1=19200,,",
            "");
    assertEquals(
        List.of("1", "1", 19_200),
        List.of(
            map.point("mode").checked("run"),
            map.point("baud").checked("19200"),
            map.point("baud").checked(19_200)));
    for (Object refused : List.of("Fault", 2, -1, "Fast")) {
      assertThrows(IllegalArgumentException.class, () -> map.point("mode").checked(refused));
    }
  }

  @ParameterizedTest
  @CsvSource({
    "signmag16,-25,8019",
    "mod10k_48,123456789,000109291A85",
    "smod10k_32,-12345,FFFFF6D7",
    "float16,-2.5,C100",
    "float16,65504,7BFF",
    "utf8[2],éA,C3A94100",
    "chars[2],PK,0050004B"
  })
  void theRarerEncodingsAreWrittenAsTheyAreRead(String type, String value, String hex)
      throws IOException {
    RegisterMap map = load("name,address,type¶a,0," + type, "");
    assertEquals(
        hex,
        HexFormat.of()
            .withUpperCase()
            .formatHex(map.point("a").encoding().encode(value).toBytes()));
    assertEquals("a = " + value, Maps.values(map, hex));
  }
}
