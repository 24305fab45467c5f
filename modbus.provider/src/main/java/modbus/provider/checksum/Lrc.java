package modbus.provider.checksum;

import modbus.api.Endpoint;
import modbus.api.transport.Checksum;
import org.osgi.service.component.annotations.Component;

/** The LRC of ASCII frames (Modbus over Serial Line V1.02, 6.2.1). */
@Component(property = Endpoint.NAME + "=lrc")
public final class Lrc implements Checksum {
  @Override
  public int size() {
    return 1;
  }

  @Override
  public int compute(byte[] bytes, int from, int to) {
    int sum = 0;
    for (int i = from; i < to; i++) {
      sum += bytes[i];
    }
    return -sum & 0xFF;
  }
}
