package modbus.poll.plan;

import java.util.List;
import modbus.poll.map.MapPoint;

/** The points that one request reads, unless the device forces a split. */
public final class PlannedBlock {
  public final int index;
  public final List<MapPoint> points;
  public final int everyMillis;

  /** False for points that are never read: write-only ones if so configured, and faulty rows. */
  public final boolean polled;

  public final Span whole;

  PlannedBlock(int index, List<Extent> extents, int everyMillis, boolean polled) {
    this.index = index;
    points = extents.stream().map(Extent::point).toList();
    this.everyMillis = everyMillis;
    this.polled = polled;
    whole = new Span(extents, 0, points.size(), everyMillis, false);
  }

  public boolean writeOnly() {
    return points.get(0).writeOnly();
  }
}
