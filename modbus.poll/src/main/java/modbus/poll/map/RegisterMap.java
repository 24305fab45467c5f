package modbus.poll.map;

import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import modbus.api.poll.WorkbookReader;
import org.jspecify.annotations.Nullable;

/** The points of a map, in the file's order. Immutable. */
public final class RegisterMap {
  public static final RegisterMap EMPTY = new RegisterMap(List.of(), List.of(), List.of(), "");
  public static final String TOO_LARGE =
      "the map is too large for the heap; split it, or raise -Xmx";

  private final List<MapPoint> points;
  private final Map<String, MapPoint> byName = new HashMap<>();

  private final List<String> warnings;
  private final List<String> explanation;

  /** Kept to tell an edit from a file that is cut off. */
  private final String text;

  private RegisterMap(
      List<MapPoint> points, List<String> warnings, List<String> explanation, String text) {
    this.points = List.copyOf(points);
    this.warnings = List.copyOf(warnings);
    this.explanation = List.copyOf(explanation);
    this.text = text;
    points.forEach(point -> byName.put(point.name(), point));
  }

  /** Loads a file, or throws {@code IllegalArgumentException} with all its errors, one a line. */
  public static RegisterMap load(Path file, MapOptions options) {
    return EMPTY.reload(file, options, null);
  }

  /** As {@link #load}, for a later state of this map's file, which may be a workbook. */
  public RegisterMap reload(Path file, MapOptions options, @Nullable WorkbookReader workbooks) {
    try {
      MapText source = MapText.read(file, options, workbooks);
      MapLoader loaded = new MapLoader(file, source, options);
      Layout layout = loaded.layout;
      if (layout == null || loaded.findings.errorCount() > 0) {
        throw refusal(file, source, options, loaded.findings);
      }
      if (source.cutOff(text, layout.delimiter, layout.header.cells().size())) {
        throw new IllegalArgumentException(
            file + ": it ends in the middle of a row; if it is whole, end it with a line break");
      }
      return new RegisterMap(
          loaded.points, loaded.findings.warnings(options), loaded.explanation, source.text());
    } catch (OutOfMemoryError e) {
      throw new IllegalArgumentException(file + ": " + TOO_LARGE, e);
    }
  }

  /** Follows its own advice a few times, so that the first message asks for all that is needed. */
  private static IllegalArgumentException refusal(
      Path file, MapText source, MapOptions options, Findings findings) {
    boolean more = !findings.trial.isEmpty();
    for (int round = 0; more && round < 3; round++) {
      more = findings.addLater(new MapLoader(file, source, options.with(findings.trial)).findings);
    }
    return findings.refusal(options);
  }

  public List<String> warnings() {
    return warnings;
  }

  public List<String> explanation() {
    return explanation;
  }

  /** Returns the lines of a CSV file with the same points, in this product's own columns. */
  public List<String> export() {
    return MapExport.lines(points);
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
