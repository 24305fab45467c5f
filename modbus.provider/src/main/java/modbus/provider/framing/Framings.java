package modbus.provider.framing;

import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.function.Consumer;
import java.util.stream.Stream;
import modbus.api.Endpoint;
import modbus.api.config.Key;
import modbus.api.config.Settings;
import modbus.api.transport.Checksum;
import modbus.api.transport.Framing;
import modbus.api.transport.Link;
import org.osgi.service.component.annotations.Component;
import org.osgi.service.component.annotations.Reference;
import org.osgi.service.component.annotations.ReferenceCardinality;
import org.osgi.service.component.annotations.ReferencePolicy;

/** The framings and checksums on offer, by name. */
@Component(
    service = Framings.class,
    property = {"Framing.cardinality.minimum:Integer=3", "Checksum.cardinality.minimum:Integer=3"})
public final class Framings {
  private static final String AUTO = "auto";
  private static final Key<Integer> PDU_LIMIT =
      Key.number("pdu.limit", 253, 16, 1024)
          .about(
              "Largest PDU",
              "Bytes. Lower it for devices with small buffers; raise it for raw requests beyond the"
                  + " standard's 253.");
  private static final Key<Boolean> ECHO =
      Key.flag("echo", false)
          .about(
              "Line echoes",
              "Whether all that is sent is heard back, as with some two-wire adapters.");

  private final Map<String, Framing> framings = new ConcurrentSkipListMap<>();
  private final Map<String, Checksum> checksums = new ConcurrentSkipListMap<>();
  private volatile Consumer<String> observer = name -> {};

  @Reference(cardinality = ReferenceCardinality.MULTIPLE, policy = ReferencePolicy.DYNAMIC)
  public void addFraming(Framing framing, Map<String, Object> properties) {
    changed(framings.putIfAbsent(name(properties), framing) == null, properties);
  }

  void removeFraming(Framing framing, Map<String, Object> properties) {
    changed(framings.remove(name(properties), framing), properties);
  }

  @Reference(cardinality = ReferenceCardinality.MULTIPLE, policy = ReferencePolicy.DYNAMIC)
  public void addChecksum(Checksum checksum, Map<String, Object> properties) {
    changed(checksums.putIfAbsent(name(properties), checksum) == null, properties);
  }

  void removeChecksum(Checksum checksum, Map<String, Object> properties) {
    changed(checksums.remove(name(properties), checksum), properties);
  }

  /** Sets who hears the name of each framing or checksum that comes or goes. */
  public void observe(Consumer<String> observer) {
    this.observer = observer;
  }

  public List<Key<?>> keys(Link.Medium medium) {
    return Stream.concat(
            Stream.<Key<?>>of(framingKey(medium), checksumKey(), PDU_LIMIT, ECHO),
            framings.values().stream().flatMap(framing -> framing.keys().stream()))
        .toList();
  }

  public Format format(Settings settings, Link link) {
    String name = settings.get(framingKey(link.medium()));
    Framing framing = find(framings, name);
    String chosen = settings.get(checksumKey());
    if (!chosen.equals(AUTO) && framing.defaultChecksum().isEmpty()) {
      throw new IllegalArgumentException(
          "bad checksum '" + chosen + "': framing " + name + " has none");
    }
    Checksum checksum =
        framing
            .defaultChecksum()
            .map(usual -> find(checksums, chosen.equals(AUTO) ? usual : chosen))
            .orElse(null);
    int limit = settings.get(PDU_LIMIT);
    return new Format(
        name,
        framing.open(settings, limit, checksum),
        limit,
        link.medium(),
        link.characterNanos(),
        settings.get(ECHO));
  }

  private Key<String> framingKey(Link.Medium medium) {
    return choice("framing", medium == Link.Medium.SERIAL ? "rtu" : "mbap", framings.keySet())
        .about("Framing", "How PDUs are put on the link.");
  }

  private Key<String> checksumKey() {
    return choice("checksum", AUTO, checksums.keySet())
        .about("Checksum", "With auto, RTU uses crc16 and ASCII uses lrc.");
  }

  private static Key<String> choice(String key, String first, Set<String> names) {
    return Key.choice(
        key, Stream.concat(Stream.of(first), names.stream()).distinct().toArray(String[]::new));
  }

  private static <T> T find(Map<String, T> services, String name) {
    T service = services.get(name);
    if (service == null) {
      throw new IllegalArgumentException("no bundle offers " + name);
    }
    return service;
  }

  private void changed(boolean changed, Map<String, Object> properties) {
    if (changed) {
      observer.accept(name(properties));
    }
  }

  private static String name(Map<String, Object> properties) {
    return String.valueOf(properties.get(Endpoint.NAME));
  }
}
