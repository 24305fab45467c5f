package modbus.poll.map;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.util.HexFormat;
import java.util.stream.IntStream;
import modbus.api.Registers;
import modbus.api.WordOrder;
import modbus.common.text.DeviceText;

/** Turns the registers of each text type into a string, and back. */
final class RawText {
  private RawText() {}

  static String decode(PointType type, WordOrder order, Registers registers) {
    String bytes = DeviceText.withoutPadding(registers.string(0, registers.size(), order));
    return switch (type.kind()) {
      case HEX -> HexFormat.of().withUpperCase().formatHex(registers.toBytes());
      case CHARACTERS -> {
        StringBuilder text = new StringBuilder();
        IntStream.range(0, registers.size())
            .map(i -> (int) registers.bits(i, 1, order))
            .takeWhile(c -> c != 0 && c != 0xFFFF)
            .forEach(c -> text.append((char) c));
        yield DeviceText.withoutPadding(text.toString());
      }
      case UTF8 -> {
        try {
          yield UTF_8.newDecoder().decode(ByteBuffer.wrap(bytes.getBytes(ISO_8859_1))).toString();
        } catch (CharacterCodingException e) {
          throw new IllegalArgumentException("the text is not UTF-8; try the type string", e);
        }
      }
      default -> bytes;
    };
  }

  static Registers encode(PointType type, WordOrder order, String text) {
    int size = type.registers();
    return switch (type.kind()) {
      case HEX -> {
        check(text.matches("\\p{XDigit}{" + 4 * size + "}"), text, 4 * size + " hex digits");
        yield Registers.fromBytes(HexFormat.of().parseHex(text), 0, 2 * size);
      }
      case CHARACTERS -> {
        check(text.length() <= size, text, "up to " + size + " characters");
        yield IntStream.range(0, size)
            .mapToObj(i -> Registers.ofBits(i < text.length() ? text.charAt(i) : '\0', 1, order))
            .reduce(Registers.of(), Registers::concat);
      }
      case UTF8 -> {
        check(
            text.getBytes(UTF_8).length <= 2 * size, text, "up to " + 2 * size + " bytes of UTF-8");
        yield Registers.ofString(new String(text.getBytes(UTF_8), ISO_8859_1), size, order);
      }
      default -> Registers.ofString(text, size, order);
    };
  }

  private static void check(boolean fits, String text, String allowed) {
    if (!fits) {
      throw new IllegalArgumentException("'" + text + "' does not fit: allowed " + allowed);
    }
  }
}
