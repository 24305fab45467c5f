package modbus.poll.plan;

import java.util.List;
import modbus.api.poll.Sample;
import modbus.poll.map.MapPoint;
import modbus.poll.map.RegisterMap;

/** The fewest requests that read a map. Devices with the same map and limits share one. */
public final class Plan {
  public static final Plan EMPTY = new Plan(RegisterMap.EMPTY, List.of());

  public final RegisterMap map;
  public final List<PlannedBlock> blocks;
  private final int[] blockOfPoint;
  private final int[] positionOfPoint;

  Plan(RegisterMap map, List<PlannedBlock> blocks) {
    this.map = map;
    this.blocks = List.copyOf(blocks);
    blockOfPoint = new int[map.points().size()];
    positionOfPoint = new int[map.points().size()];
    for (PlannedBlock block : blocks) {
      for (int i = 0; i < block.points.size(); i++) {
        blockOfPoint[block.points.get(i).index()] = block.index;
        positionOfPoint[block.points.get(i).index()] = i;
      }
    }
  }

  /** Returns a sample of each point, in the map's order, given the readings of all blocks. */
  public List<Sample> samples(List<BlockReadings> readings) {
    return map.points().stream()
        .map(point -> readings.get(blockOf(point)).of(positionOf(point)).sample(point))
        .toList();
  }

  public int blockOf(MapPoint point) {
    return blockOfPoint[point.index()];
  }

  /** Returns the point's place in its block. */
  public int positionOf(MapPoint point) {
    return positionOfPoint[point.index()];
  }
}
