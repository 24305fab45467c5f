package modbus.api.poll;

import modbus.api.Address;
import org.osgi.annotation.versioning.ProviderType;

/** One row of a register map. Immutable. */
@ProviderType
public interface Point {
  /** Returns the name, which is unique in its map. */
  String name();

  /** Returns where the value starts. */
  Address address();

  /** Returns the engineering units, or an empty string. */
  String units();

  /** Returns whether the map allows writing it. */
  boolean writable();
}
