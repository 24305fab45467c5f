package modbus.api.poll;

import java.math.BigDecimal;
import java.time.Instant;
import java.util.Optional;
import modbus.api.Registers;
import org.osgi.annotation.versioning.ProviderType;

/**
 * A point's value at one time, or the reason why there is none. Immutable. It prints as {@code
 * Phase 1 voltage = 230.1 V}.
 */
@ProviderType
public interface Sample {
  /** Returns the point. */
  Point point();

  /** Returns when the reply or the failure came. */
  Instant time();

  /**
   * Returns the scaled value as a {@code BigDecimal}, {@code Boolean} or {@code String}; empty if
   * the quality is bad.
   */
  Optional<Object> value();

  /** Returns why the quality is bad; empty if it is good. */
  Optional<String> reason();

  /** Returns the point's registers as the device sent them; empty for a bit, or with no reply. */
  Optional<Registers> raw();

  /** Returns the map's word for the value, if it has one. */
  default Optional<String> label() {
    return value()
        .map(value -> value instanceof Boolean on ? BigDecimal.valueOf(on ? 1 : 0) : value)
        .filter(BigDecimal.class::isInstance)
        .map(number -> point().labels().get((BigDecimal) number));
  }

  /** Returns whether the quality is good. */
  default boolean good() {
    return value().isPresent();
  }

  /** Returns the scaled value if the quality is good and the point is a number. */
  default Optional<BigDecimal> number() {
    return value().filter(BigDecimal.class::isInstance).map(BigDecimal.class::cast);
  }
}
