package modbus.api.poll;

import java.util.List;
import java.util.Map;
import modbus.api.Unit;
import org.osgi.annotation.versioning.ProviderType;

/**
 * A service that reads through a map on demand, with no configuration and no schedule. Thread-safe.
 */
@ProviderType
public interface MapReader {
  /**
   * A loaded map, for one device. It remembers the splits that the device forces. For one thread at
   * a time.
   */
  @ProviderType
  interface Reading {
    /** Returns the requests that {@link #read} will send. */
    List<Block> plan();

    /** Returns where the map may have been misread, each with the setting that decides. */
    List<String> warnings();

    /** Returns lines for people, on how each column was read and which rows were left out. */
    List<String> explanation();

    /** Returns the lines of a CSV map that has the same points, and needs no settings. */
    List<String> export();

    /** Reads every point once. A failure is a bad sample. */
    List<Sample> read(Unit unit) throws InterruptedException;
  }

  /**
   * Loads a map.
   *
   * @param settings keys of {@code modbus.poll}, of which {@code map} is required, and {@code
   *     client} and {@code unit} are not used
   * @throws IllegalArgumentException listing every error in the settings or the map
   */
  Reading open(Map<String, ?> settings);
}
