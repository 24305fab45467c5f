package modbus.poll.plan;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import modbus.api.config.Settings;
import modbus.poll.map.MapOptions;
import modbus.poll.map.MapPoint;
import modbus.poll.map.RegisterMap;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class PlannerTest {
  @TempDir Path directory;

  @Test
  void thePlanIsAsShortAsTheBestOfAllPartitions() throws IOException {
    Random random = new Random(7);
    for (int round = 0; round < 400; round++) {
      StringBuilder csv = new StringBuilder("name,address,type\n");
      for (int i = random.nextInt(8); i >= 0; i--) {
        csv.append(
            "p"
                + i
                + ","
                + random.nextInt(18)
                + ","
                + List.of("u16", "u32", "u64", "string[3]").get(random.nextInt(4))
                + "\n");
      }
      RegisterMap map =
          RegisterMap.load(
              Files.writeString(directory.resolve("map.csv"), csv),
              new MapOptions(new Settings("", List.of(), Map.of())));
      List<MapPoint> points = map.points();
      Planner planner = new Planner(random.nextInt(4), 4 + random.nextInt(8), 2000, 1000, true);
      List<List<MapPoint>> plan =
          planner.plan(map).blocks.stream().map(block -> block.points).toList();

      assertEquals(
          points,
          plan.stream()
              .flatMap(List::stream)
              .sorted(Comparator.comparingInt(MapPoint::index))
              .toList());
      assertTrue(
          plan.stream().allMatch(request -> allowed(request, points, planner)), csv::toString);
      assertEquals(fewest(points, planner), plan.size(), planner + "\n" + csv);
    }
  }

  private static int fewest(List<MapPoint> points, Planner planner) {
    int[] best = new int[1 << points.size()];
    boolean[] possible = new boolean[best.length];
    for (int set = 1; set < best.length; set++) {
      int members = set;
      possible[set] =
          allowed(
              points.stream().filter(point -> (members >> point.index() & 1) != 0).toList(),
              points,
              planner);
      best[set] = points.size();
      for (int part = set; part > 0; part = (part - 1) & set) {
        best[set] = possible[part] ? Math.min(best[set], 1 + best[set & ~part]) : best[set];
      }
    }
    return best[best.length - 1];
  }

  private static boolean allowed(List<MapPoint> request, List<MapPoint> all, Planner planner) {
    int start = request.stream().mapToInt(MapPoint::start).min().orElseThrow();
    int end = request.stream().mapToInt(MapPoint::end).max().orElseThrow();
    String mapped =
        IntStream.range(start, end)
            .mapToObj(
                at ->
                    all.stream().anyMatch(point -> point.start() <= at && at < point.end())
                        ? "x"
                        : ".")
            .collect(Collectors.joining());
    return end - start <= planner.maxRegisters()
        && !mapped.contains(".".repeat(planner.maxGap() + 1));
  }
}
