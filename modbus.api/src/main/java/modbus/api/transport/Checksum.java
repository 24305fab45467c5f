package modbus.api.transport;

import org.osgi.annotation.versioning.ConsumerType;

/**
 * A service, found by its {@code modbus.name} property, that checks a frame. Must be thread-safe.
 */
@ConsumerType
public interface Checksum {
  /** Returns the number of bytes on the wire, 1 to 4. */
  int size();

  /**
   * Returns the checksum of the bytes from {@code from} up to {@code to}, unsigned, with the first
   * byte on the wire as the most significant.
   */
  int compute(byte[] bytes, int from, int to);
}
