package modbus.poll;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Deque;
import java.util.List;
import modbus.api.Table;
import modbus.poll.map.MapPoint;

/** Merges points into the fewest requests that the limits allow. */
record Planner(int maxGap, int maxRegisters, int maxBits) {
  private static final Comparator<MapPoint> BY_ADDRESS =
      Comparator.comparingInt(MapPoint::start).thenComparingInt(MapPoint::end);

  /** Returns the points of each request, in order of address. */
  List<List<MapPoint>> merge(List<MapPoint> points) {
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
        if (i + 1 == sorted.size() || sorted.get(i + 1).start() - end > maxGap) {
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
