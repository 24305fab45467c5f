package modbus.api.poll;

import java.time.Duration;
import java.util.List;
import modbus.api.Address;
import org.osgi.annotation.versioning.ProviderType;

/** One request of a polling plan. Immutable. */
@ProviderType
public interface Block {
  /** Returns the first address. */
  Address address();

  /** Returns the number of registers or bits. */
  int quantity();

  /** Returns the polling period. */
  Duration every();

  /** Returns the points that it reads. */
  List<Point> points();
}
