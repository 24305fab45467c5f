package modbus.poll.map;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;

/** The points of a map, in the file's order. Immutable. */
public final class RegisterMap {
  public static final RegisterMap EMPTY = new RegisterMap(List.of());
  public static final String TOO_LARGE =
      "the map is too large for the heap; split it, or raise -Xmx";

  private static final int MAX_POINTS = 500_000;

  private final List<MapPoint> points;
  private final Map<String, MapPoint> byName = new HashMap<>();

  private RegisterMap(List<MapPoint> points) {
    this.points = List.copyOf(points);
    points.forEach(point -> byName.put(point.name(), point));
  }

  /** Loads a file, or throws {@code IllegalArgumentException} with all its errors, one a line. */
  public static RegisterMap load(Path file, MapOptions options) {
    try {
      return read(file, options);
    } catch (OutOfMemoryError e) {
      throw new IllegalArgumentException(file + ": " + TOO_LARGE, e);
    }
  }

  private static RegisterMap read(Path file, MapOptions options) {
    String text = MapText.read(file);
    Layout layout;
    try {
      layout = Layout.of(text, options);
    } catch (IllegalArgumentException e) {
      throw new IllegalArgumentException(file + ": " + e.getMessage(), e);
    }
    MapErrors errors = new MapErrors(file);
    List<MapPoint> points = new ArrayList<>();
    List<Long> lines = new ArrayList<>();
    Map<String, PointType> typeCache = new HashMap<>();
    Map<Encoding, Encoding> encodings = new HashMap<>();
    HeapReserve reserve = new HeapReserve(text.length());
    Row.read(
            text,
            layout.delimiter,
            row -> {
              reserve.check();
              if (row.line() > layout.header.line()) {
                new RowReader(row, layout, options, errors, typeCache, encodings)
                    .read(points.size())
                    .ifPresent(
                        point -> {
                          points.add(point);
                          lines.add(row.line());
                        });
              }
              return points.size() + errors.count() <= MAX_POINTS;
            })
        .ifPresent(line -> errors.add(line, "a quote opens here and never closes; close it"));
    if (points.size() > MAX_POINTS || (points.isEmpty() && errors.count() == 0)) {
      throw new IllegalArgumentException(file + ": a map must have 1 to " + MAX_POINTS + " points");
    }
    if (options.suffixDuplicates()) {
      Map<String, Long> uses =
          points.stream().collect(Collectors.groupingBy(MapPoint::name, Collectors.counting()));
      points.replaceAll(
          point ->
              uses.getOrDefault(point.name(), 0L) == 1
                  ? point
                  : point.renamed(
                      point.name()
                          + "@"
                          + point.address()
                          + (point.encoding().field() && !point.address().table().holdsBits()
                              ? ".b" + point.encoding().shift()
                              : "")));
    }
    Map<String, Long> firstUse = new HashMap<>();
    for (MapPoint point : points) {
      Long first = firstUse.putIfAbsent(point.name(), lines.get(point.index()));
      if (first != null) {
        errors.add(
            lines.get(point.index()),
            layout.title(Column.NAME)
                + ": '"
                + point.name()
                + "' is also the name on line "
                + first
                + "; rename one, or set duplicates=suffix");
      }
    }
    errors.throwIfAny();
    return new RegisterMap(points);
  }

  public List<MapPoint> points() {
    return points;
  }

  public Optional<MapPoint> find(String name) {
    return Optional.ofNullable(byName.get(name));
  }

  public MapPoint point(String name) {
    MapPoint point = byName.get(name);
    if (point != null) {
      return point;
    }
    List<String> alike =
        points.stream()
            .map(MapPoint::name)
            .filter(other -> Synonyms.plain(other).contains(Synonyms.plain(name)))
            .limit(10)
            .toList();
    throw new IllegalArgumentException(
        "there is no point '"
            + name
            + "'"
            + (alike.isEmpty() ? "" : "; did you mean '" + String.join("', '", alike) + "'?"));
  }
}
