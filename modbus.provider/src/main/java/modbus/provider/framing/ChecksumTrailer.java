package modbus.provider.framing;

import java.nio.ByteBuffer;
import java.util.Arrays;
import modbus.api.transport.Checksum;
import modbus.api.transport.Receiver;

/** Puts a checksum on a unit id and PDU, and checks one. RTU and ASCII frames share this layout. */
record ChecksumTrailer(Checksum checksum) {
  int frameSize(int pduSize) {
    return 1 + pduSize + checksum.size();
  }

  void put(int unit, byte[] pdu, ByteBuffer out) {
    int from = out.position();
    out.put((byte) unit).put(pdu);
    int sum = checksum.compute(out.array(), from, out.position());
    for (int i = checksum.size() - 1; i >= 0; i--) {
      out.put((byte) (sum >>> (8 * i)));
    }
  }

  boolean holds(byte[] bytes, int from, int to) {
    return stated(bytes, to) == checksum.compute(bytes, from, to - checksum.size());
  }

  byte[] pdu(byte[] bytes, int from, int to) {
    return Arrays.copyOfRange(bytes, from + 1, to - checksum.size());
  }

  void reportCorrupt(byte[] bytes, int from, int to, Receiver receiver) {
    boolean reversed =
        checksum.size() == 2
            && Character.reverseBytes((char) stated(bytes, to))
                == checksum.compute(bytes, from, to - 2);
    receiver.corrupt(
        bytes[from] & 0xFF,
        bytes[from + 1] & 0xFF,
        reversed
            ? "its two bytes are reversed; try checksum=crc16-swapped, or crc16 if that is set"
            : "");
  }

  private int stated(byte[] bytes, int to) {
    int sum = 0;
    for (int i = to - checksum.size(); i < to; i++) {
      sum = sum << 8 | (bytes[i] & 0xFF);
    }
    return sum;
  }
}
