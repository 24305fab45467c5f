package modbus.poll.plan;

import static java.util.Objects.requireNonNull;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Comparator;
import java.util.Deque;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import modbus.api.Table;
import modbus.poll.map.Exponent;
import modbus.poll.map.MapPoint;
import modbus.poll.map.RegisterMap;
import org.jspecify.annotations.Nullable;

/**
 * Merges points into the fewest requests that the limits allow.
 *
 * @param everyMillis the period of points that have none of their own
 * @param readWriteOnly whether to read the points that are only for writing
 */
public record Planner(
    int maxGap, int maxRegisters, int maxBits, int everyMillis, boolean readWriteOnly) {
  private static final Comparator<Extent> BY_ADDRESS =
      Comparator.comparingInt(Extent::start).thenComparingInt(Extent::end);

  /** Points can share a request only if they agree in all of this. */
  private record Kind(
      Table table, boolean polled, @Nullable Exponent farExponent, List<Integer> ownRequest) {}

  public Plan plan(RegisterMap map) {
    Map<Table, BitSet> unreadable = new EnumMap<>(Table.class);
    Stream.of(Table.values()).forEach(table -> unreadable.put(table, new BitSet()));
    map.points().stream()
        .filter(MapPoint::writeOnly)
        .forEach(
            point ->
                requireNonNull(unreadable.get(point.address().table()))
                    .set(point.start(), point.end()));
    Map<Integer, Map<Kind, List<Extent>>> byPeriod = new TreeMap<>();
    for (MapPoint point : map.points()) {
      Extent extent =
          Extent.of(point, maxRegisters, requireNonNull(unreadable.get(point.address().table())));
      byPeriod
          .computeIfAbsent(
              point.everyMillis() > 0 ? point.everyMillis() : everyMillis,
              period -> new LinkedHashMap<>())
          .computeIfAbsent(kind(extent), same -> new ArrayList<>())
          .add(extent);
    }
    List<PlannedBlock> blocks = new ArrayList<>();
    byPeriod.forEach(
        (period, kinds) ->
            kinds.keySet().stream()
                .sorted(Comparator.comparing(Kind::table))
                .forEach(
                    kind ->
                        merge(
                                requireNonNull(kinds.get(kind)),
                                kind.table(),
                                requireNonNull(unreadable.get(kind.table())))
                            .forEach(
                                members ->
                                    blocks.add(
                                        new PlannedBlock(
                                            blocks.size(), members, period, kind.polled())))));
    return new Plan(map, blocks);
  }

  /** A device may ignore a read of a command register, and with it the whole request. */
  private Kind kind(Extent extent) {
    MapPoint point = extent.point();
    return new Kind(
        point.address().table(),
        point.extras().fault().isEmpty() && (readWriteOnly || !point.writeOnly()),
        extent.exponentApart() ? point.exponent() : null,
        point.writeOnly() ? List.of(point.start(), point.end()) : List.of());
  }

  /**
   * Returns the extents of each request, in order of address. No gap that is read is unreadable.
   */
  private List<List<Extent>> merge(List<Extent> extents, Table table, BitSet unreadable) {
    List<List<Extent>> requests = new ArrayList<>();
    List<Extent> sorted = extents.stream().sorted(BY_ADDRESS).toList();
    int first = 0;
    int end = 0;
    for (int i = 0; i < sorted.size(); i++) {
      end = Math.max(end, sorted.get(i).end());
      int gap = i + 1 == sorted.size() ? Integer.MAX_VALUE : sorted.get(i + 1).start() - end;
      if (gap > maxGap || (gap > 0 && !unreadable.get(end, end + gap).isEmpty())) {
        cover(sorted.subList(first, i + 1), table.holdsBits() ? maxBits : maxRegisters, requests);
        first = i + 1;
      }
    }
    return requests;
  }

  /**
   * Some request must hold the lowest point, and none holds more than the one that starts there, so
   * taking it is never worse.
   */
  private static void cover(List<Extent> island, int maxSize, List<List<Extent>> requests) {
    Deque<Extent> left = new ArrayDeque<>(island);
    while (!left.isEmpty()) {
      int limit = Math.max(left.getFirst().start() + maxSize, left.getFirst().end());
      List<Extent> taken = new ArrayList<>();
      Deque<Extent> tooLong = new ArrayDeque<>();
      while (!left.isEmpty() && left.getFirst().start() < limit) {
        Extent extent = left.removeFirst();
        if (extent.end() <= limit) {
          taken.add(extent);
        } else {
          tooLong.push(extent);
        }
      }
      tooLong.forEach(left::addFirst);
      requests.add(List.copyOf(taken));
    }
  }
}
