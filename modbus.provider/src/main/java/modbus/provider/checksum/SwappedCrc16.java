package modbus.provider.checksum;

import modbus.api.Endpoint;
import modbus.api.transport.Checksum;
import org.osgi.service.component.annotations.Component;

/** The CRC as some devices send it, high byte first. */
@Component(property = Endpoint.NAME + "=crc16-swapped")
public final class SwappedCrc16 implements Checksum {
  private final Checksum standard = new Crc16();

  @Override
  public int size() {
    return 2;
  }

  @Override
  public int compute(byte[] bytes, int from, int to) {
    return Character.reverseBytes((char) standard.compute(bytes, from, to));
  }
}
