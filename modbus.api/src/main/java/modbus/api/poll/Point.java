package modbus.api.poll;

import java.math.BigDecimal;
import java.util.Optional;
import java.util.SortedMap;
import modbus.api.Address;
import org.osgi.annotation.versioning.ProviderType;

/** One row of a register map. Immutable. */
@ProviderType
public interface Point {
  /** What a point's values are, after scaling. */
  enum Type {
    /** A {@code Boolean}. */
    BOOLEAN,
    /** A {@code BigDecimal} that is always whole, and that a {@code long} can hold. */
    INTEGER,
    /** Any other {@code BigDecimal}. */
    DECIMAL,
    /** A {@code String}. */
    TEXT
  }

  /** Returns the name, which is unique in its map. */
  String name();

  /** Returns where the value starts. */
  Address address();

  /** Returns what its values are. */
  Type type();

  /**
   * Returns how the device stores it, in a map's words, such as {@code int16} or {@code string[8]}.
   */
  String dataType();

  /** Returns the engineering units, or an empty string. */
  String units();

  /** Returns whether the map allows writing it. */
  boolean writable();

  /** Returns whether the map says that it is only for writing, so that a bad sample is no fault. */
  boolean writeOnly();

  /** Returns the words for its states, by value; 0 and 1 stand for false and true. */
  SortedMap<BigDecimal, String> labels();

  /** Returns the least value that may be written, in engineering units. */
  Optional<BigDecimal> min();

  /** Returns the greatest value that may be written, in engineering units. */
  Optional<BigDecimal> max();
}
