package modbus.api;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.math.BigDecimal;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import modbus.api.config.Key;
import modbus.api.config.Settings;
import modbus.api.config.UnitIds;
import modbus.api.request.FileRange;
import modbus.api.request.RawRequest;
import modbus.api.request.ReadCoils;
import modbus.api.request.ReadFileRecords;
import modbus.api.request.ReadHoldingRegisters;
import modbus.api.request.ReadInputRegisters;
import modbus.api.request.WriteCoils;
import modbus.api.request.WriteRegister;
import modbus.api.request.WriteRegisters;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ValuesTest {
  private static Registers hex(String text) {
    byte[] bytes = HexFormat.of().parseHex(text);
    return Registers.fromBytes(bytes, 0, bytes.length);
  }

  @ParameterizedTest
  @CsvSource({
    "FLOAT32,ABCD,123456.0,47F12000",
    "FLOAT32,CDAB,123456.0,200047F1",
    "FLOAT32,BADC,123456.0,F1470020",
    "FLOAT32,DCBA,123456.0,0020F147",
    "INT16,ABCD,-2,FFFE",
    "INT16,DCBA,-2,FEFF",
    "UINT16,CDAB,65534,FFFE",
    "INT32,CDAB,-2,FFFEFFFF",
    "UINT32,BADC,4278190595,00FF0302",
    "INT64,ABCD,72623859790382856,0102030405060708",
    "INT64,CDAB,72623859790382856,0708050603040102",
    "INT64,BADC,72623859790382856,0201040306050807",
    "INT64,DCBA,72623859790382856,0807060504030201",
    "UINT64,ABCD,18446744073709551615,FFFFFFFFFFFFFFFF",
    "FLOAT64,CDAB,1.5,0000000000003FF8"
  })
  void numbersConvertBothWays(DataType type, WordOrder order, String value, String bytes) {
    assertEquals(hex(bytes), type.encode(new BigDecimal(value), order));
    assertEquals(value, type.decode(hex("AAAA" + bytes), 1, order).toString());
  }

  @ParameterizedTest
  @CsvSource({"ABCD,41424300", "CDAB,43004142", "BADC,42410043", "DCBA,00434241"})
  void stringsConvertBothWays(WordOrder order, String bytes) {
    assertEquals(hex(bytes), Registers.ofString("ABC", 2, order));
    assertEquals("ABC", hex(bytes).string(0, 2, order));
  }

  @ParameterizedTest
  @CsvSource({
    "UINT16,65536,0 to 65535",
    "UINT16,-1,0 to 65535",
    "INT16,32768,-32768 to 32767",
    "INT32,1.5,whole",
    "FLOAT32,1e39,3.4028235E38",
    "UINT64,18446744073709551616,18446744073709551615"
  })
  void aValueOutOfRangeIsRefusedWithTheRange(DataType type, BigDecimal value, String allowed) {
    assertRefused(allowed, () -> type.encode(value, WordOrder.ABCD));
  }

  @ParameterizedTest
  @CsvSource({
    "hr:0,hr:0",
    "IR:0x10,ir:16",
    "co:5,co:5",
    "di:65535,di:65535",
    "40001,hr:0",
    "300017,ir:16",
    "00001,co:0",
    "10010,di:9",
    "465536,hr:65535"
  })
  void addressesAreWireAddresses(String text, String wire) {
    assertEquals(wire, Address.parse(text).toString());
  }

  @ParameterizedTest
  @CsvSource({
    "100,hr:100",
    "100,40101",
    "40000,not an address",
    "20001,not an address",
    "hr:65536,0 to 65535",
    "hr:-1,0 to 65535",
    "465537,0 to 65535",
    "xx:1,not an address"
  })
  void otherAddressesAreRefused(String text, String message) {
    assertRefused(message, () -> Address.parse(text));
  }

  @Test
  void requestsCheckTheirRanges() {
    assertRefused("1 to 125", () -> new ReadHoldingRegisters(0, 126));
    assertRefused("1 to 2000", () -> new ReadCoils(0, 0));
    assertRefused("0 to 65534", () -> new ReadInputRegisters(65535, 2));
    assertRefused("1 to 123", () -> new WriteRegisters(0, Registers.of(new int[124])));
    assertRefused("1 to 1968", () -> new WriteCoils(0, Bits.of(new boolean[1969])));
    assertRefused("-32768 to 65535", () -> new WriteRegister(0, 65536));
    assertRefused("1 to 127", () -> new RawRequest(0x83, new byte[0]));
    assertRefused("0 to 9998", () -> new FileRange(1, 9999, 2));
    assertRefused(
        "6 to 253",
        () -> new ReadFileRecords(List.of(new FileRange(1, 0, 124), new FileRange(1, 0, 1))));
  }

  @Test
  void valuesNeverExposeTheirArrays() {
    byte[] bytes = {1, 2};
    Registers registers = Registers.fromBytes(bytes, 0, 2);
    RawRequest raw = new RawRequest(65, bytes);
    bytes[0] = 9;
    registers.toBytes()[0] = 9;
    raw.data()[0] = 9;
    assertEquals(0x0102, registers.uint16(0));
    assertArrayEquals(new byte[] {1, 2}, raw.data());
  }

  @Test
  void paddingBitsAreNoPartOfTheValue() {
    assertEquals(Bits.of(true, false, true), Bits.fromBytes(new byte[] {(byte) 0xFD}, 0, 3));
  }

  @Test
  void settingsIgnoreCaseAndSpacesAndListEveryError() {
    Key<String> parity = Key.choice("parity", "even", "none");
    Key<Integer> port = Key.number("port", 502, 1, 65535);
    List<Key<?>> keys = List.of(parity, port);
    assertEquals("none", new Settings("x", keys, Map.of("Parity", " NONE ")).get(parity));
    assertEquals(502, new Settings("x", keys, Map.of("port", " ")).get(port));
    assertRefused(
        "bad parity 'evn': allowed even, none; bad port '0': allowed 1 to 65535",
        () -> new Settings("x", keys, Map.of("parity", "evn", "port", 0)));
  }

  @Test
  void unitListsTakeRanges() {
    assertEquals(List.of(1, 2, 3, 17), UnitIds.parse("17, 1-3"));
    for (String bad : List.of("", "3-1", "256", "1,,2", "a")) {
      assertRefused("0 to 255", () -> UnitIds.parse(bad));
    }
  }

  private static void assertRefused(String part, Supplier<?> maker) {
    String message = assertThrows(IllegalArgumentException.class, maker::get).getMessage();
    assertTrue(message.contains(part), message);
  }
}
