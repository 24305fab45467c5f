package modbus.provider.checksum;

import java.util.stream.IntStream;
import modbus.api.Endpoint;
import modbus.api.transport.Checksum;
import org.osgi.service.component.annotations.Component;

/** The CRC of RTU frames (Modbus over Serial Line V1.02, 6.2.2), low byte first on the wire. */
@Component(property = Endpoint.NAME + "=crc16")
public final class Crc16 implements Checksum {
  private static final int[] TABLE = IntStream.range(0, 256).map(Crc16::shiftOut).toArray();

  private static int shiftOut(int octet) {
    int crc = octet;
    for (int bit = 0; bit < 8; bit++) {
      crc = (crc & 1) == 0 ? crc >>> 1 : (crc >>> 1) ^ 0xA001;
    }
    return crc;
  }

  @Override
  public int size() {
    return 2;
  }

  @Override
  public int compute(byte[] bytes, int from, int to) {
    int crc = 0xFFFF;
    for (int i = from; i < to; i++) {
      crc = (crc >>> 8) ^ TABLE[(crc ^ bytes[i]) & 0xFF];
    }
    return Character.reverseBytes((char) crc);
  }
}
