package modbus.poll;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import modbus.poll.map.MapPoint;
import modbus.poll.map.RegisterMap;

/** The requests that read a map, with the splits that the device has forced. Thread-safe. */
final class Plan {
  final RegisterMap map;
  private final Map<Integer, List<Read>> byPeriod = new TreeMap<>();
  private final Read[] byPoint;

  Plan(RegisterMap map, PollOptions options) {
    this.map = map;
    byPoint = new Read[map.points().size()];
    map.points().stream()
        .collect(
            Collectors.groupingBy(
                point -> point.everyMillis() > 0 ? point.everyMillis() : options.everyMillis()))
        .forEach(
            (period, points) ->
                byPeriod.put(
                    period,
                    options.planner().merge(points).stream()
                        .map(members -> new Read(members, period))
                        .collect(Collectors.toCollection(ArrayList::new))));
    byPeriod.values().forEach(reads -> reads.forEach(this::index));
  }

  synchronized Set<Integer> periods() {
    return Set.copyOf(byPeriod.keySet());
  }

  synchronized List<Read> reads(int period) {
    return List.copyOf(byPeriod.getOrDefault(period, List.of()));
  }

  synchronized List<Read> reads() {
    return byPeriod.values().stream().flatMap(List::stream).toList();
  }

  synchronized Read readOf(MapPoint point) {
    return byPoint[point.index()];
  }

  /** Replaces a request with its halves, if it has any, and returns them. */
  synchronized List<Read> split(Read refused) {
    List<Read> halves = refused.halves();
    if (!halves.isEmpty()) {
      List<Read> reads = requireNonNull(byPeriod.get(refused.everyMillis));
      int at = reads.indexOf(refused);
      reads.remove(at);
      reads.addAll(at, halves);
      halves.forEach(this::index);
    }
    return halves;
  }

  private void index(Read read) {
    read.members.forEach(point -> byPoint[point.index()] = read);
  }
}
