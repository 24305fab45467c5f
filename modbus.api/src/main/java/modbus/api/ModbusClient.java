package modbus.api;

import org.osgi.annotation.versioning.ProviderType;

/**
 * A link to one device or bus: a service with the property {@code modbus.name} for each client
 * configuration. The service is there even while the link is down. One client is safe to share
 * between threads and units.
 */
@ProviderType
public interface ModbusClient extends Endpoint {
  /**
   * Returns the unit with this id, 0 to 255. On a serial line, and with RTU or ASCII framing, unit
   * 0 is the broadcast address and takes only writes.
   */
  Unit unit(int id);

  /** Returns the largest PDU in bytes: 253 unless configured. */
  int pduLimit();

  /**
   * Lets the link come up at once. With {@code reconnect=false}, nothing else brings back a link
   * that failed.
   */
  void reconnect();
}
