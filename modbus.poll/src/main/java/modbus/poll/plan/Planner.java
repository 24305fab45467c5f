package modbus.poll.plan;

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
import java.util.stream.Collectors;
import modbus.api.Table;
import modbus.poll.map.MapPoint;
import modbus.poll.map.RegisterMap;

/**
 * Merges points into the fewest requests that the limits allow.
 *
 * @param everyMillis the period of points that have none of their own
 * @param readWriteOnly whether to read the points that are only for writing
 */
public record Planner(
    int maxGap, int maxRegisters, int maxBits, int everyMillis, boolean readWriteOnly) {
  private static final Comparator<MapPoint> BY_ADDRESS =
      Comparator.comparingInt(MapPoint::start).thenComparingInt(MapPoint::end);

  public Plan plan(RegisterMap map) {
    List<PlannedBlock> blocks = new ArrayList<>();
    Map<Table, BitSet> unreadable = new EnumMap<>(Table.class);
    map.points().stream()
        .filter(MapPoint::writeOnly)
        .forEach(
            point ->
                unreadable
                    .computeIfAbsent(point.address().table(), table -> new BitSet())
                    .set(point.start(), point.end()));
    map.points().stream()
        .collect(
            Collectors.groupingBy(
                point -> point.everyMillis() > 0 ? point.everyMillis() : everyMillis,
                TreeMap::new,
                Collectors.toList()))
        .forEach(
            (period, points) -> {
              merge(points.stream().filter(point -> !point.writeOnly()).toList(), unreadable)
                  .forEach(
                      members ->
                          blocks.add(new PlannedBlock(blocks.size(), members, period, true)));
              // A device may ignore a read of a command register, and with it the whole request.
              points.stream()
                  .filter(MapPoint::writeOnly)
                  .collect(
                      Collectors.groupingBy(
                          point -> List.of(point.address(), point.end()),
                          LinkedHashMap::new,
                          Collectors.toList()))
                  .values()
                  .forEach(
                      members ->
                          blocks.add(
                              new PlannedBlock(blocks.size(), members, period, readWriteOnly)));
            });
    return new Plan(map, blocks);
  }

  /** Returns the points of each request, in order of address. No gap that is read is unreadable. */
  List<List<MapPoint>> merge(List<MapPoint> points, Map<Table, BitSet> unreadable) {
    List<List<MapPoint>> requests = new ArrayList<>();
    for (Table table : Table.values()) {
      List<MapPoint> sorted =
          points.stream()
              .filter(point -> point.address().table() == table)
              .sorted(BY_ADDRESS)
              .toList();
      int first = 0;
      int end = 0;
      for (int i = 0; i < sorted.size(); i++) {
        end = Math.max(end, sorted.get(i).end());
        int gap = i + 1 == sorted.size() ? Integer.MAX_VALUE : sorted.get(i + 1).start() - end;
        if (gap > maxGap
            || (gap > 0
                && unreadable.containsKey(table)
                && !unreadable.get(table).get(end, end + gap).isEmpty())) {
          cover(sorted.subList(first, i + 1), table.holdsBits() ? maxBits : maxRegisters, requests);
          first = i + 1;
        }
      }
    }
    return requests;
  }

  /**
   * Some request must hold the lowest point, and none holds more than the one that starts there, so
   * taking it is never worse.
   */
  private static void cover(List<MapPoint> island, int maxSize, List<List<MapPoint>> requests) {
    Deque<MapPoint> left = new ArrayDeque<>(island);
    while (!left.isEmpty()) {
      int limit = Math.max(left.getFirst().start() + maxSize, left.getFirst().end());
      List<MapPoint> taken = new ArrayList<>();
      Deque<MapPoint> tooLong = new ArrayDeque<>();
      while (!left.isEmpty() && left.getFirst().start() < limit) {
        MapPoint point = left.removeFirst();
        if (point.end() <= limit) {
          taken.add(point);
        } else {
          tooLong.push(point);
        }
      }
      tooLong.forEach(left::addFirst);
      requests.add(List.copyOf(taken));
    }
  }
}
