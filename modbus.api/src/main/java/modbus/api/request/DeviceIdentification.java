package modbus.api.request;

import java.util.Collections;
import java.util.Map;
import java.util.OptionalInt;
import java.util.TreeMap;

/**
 * The result of function 43/14.
 *
 * @param conformity the level that the device claims, 0 to 255
 * @param objects the objects by id, 0 to 255, in order; each character of ISO 8859-1 stands for one
 *     byte
 * @param next the id at which to go on, if more objects follow
 */
public record DeviceIdentification(int conformity, Map<Integer, String> objects, OptionalInt next) {
  /** Checks the ranges and copies the map. */
  public DeviceIdentification {
    objects = Collections.unmodifiableMap(new TreeMap<>(objects));
    Ranges.check("conformity", conformity, 0, 0xFF);
    objects.keySet().forEach(id -> Ranges.check("object id", id, 0, 0xFF));
    Ranges.check("next object id", next.orElse(0), 0, 0xFF);
  }
}
