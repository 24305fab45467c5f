package modbus.provider;

import java.nio.ByteBuffer;
import java.util.HexFormat;

/** Frames made without the product's code. */
final class Frames {
  private Frames() {}

  static byte[] of(String framing, int id, int unit, byte[] pdu) {
    byte[] body = ByteBuffer.allocate(1 + pdu.length).put((byte) unit).put(pdu).array();
    int crc = 0xFFFF;
    int sum = 0;
    for (byte octet : body) {
      sum += octet;
      crc ^= octet & 0xFF;
      for (int bit = 0; bit < 8; bit++) {
        crc = crc >> 1 ^ (crc & 1) * 0xA001;
      }
    }
    return switch (framing) {
      case "rtu" ->
          ByteBuffer.allocate(body.length + 2)
              .put(body)
              .put((byte) crc)
              .put((byte) (crc >> 8))
              .array();
      case "ascii" ->
          Rig.bytes(
              ":"
                  + HexFormat.of().withUpperCase().formatHex(body)
                  + String.format("%02X", -sum & 0xFF));
      default ->
          ByteBuffer.allocate(6 + body.length)
              .putInt(id << 16)
              .putShort((short) body.length)
              .put(body)
              .array();
    };
  }

  static byte[] rtu(int unit, String pdu) {
    return of("rtu", 0, unit, Rig.bytes(pdu));
  }
}
