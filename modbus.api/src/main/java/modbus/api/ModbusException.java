package modbus.api;

import org.osgi.annotation.versioning.ProviderType;

/**
 * A request failed. The subtype tells how, and {@link #outcome} whether the device may have acted.
 * The message names the client, unit, function and address, and the likely cure. Later versions may
 * add subtypes.
 */
@ProviderType
public abstract class ModbusException extends Exception {
  private static final long serialVersionUID = 1;
  private final Outcome outcome;

  ModbusException(String message, Outcome outcome) {
    super(message);
    this.outcome = outcome;
  }

  /** Returns whether the device may have acted. */
  public final Outcome outcome() {
    return outcome;
  }

  /** Returns the kind of failure as the word that commands print, such as {@code timeout}. */
  public abstract String kind();

  @Override
  public final String getMessage() {
    return String.valueOf(super.getMessage());
  }
}
