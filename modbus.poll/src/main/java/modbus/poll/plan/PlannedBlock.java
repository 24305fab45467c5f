package modbus.poll.plan;

import java.util.List;
import modbus.poll.map.MapPoint;

/** The points that one request reads, unless the device forces a split. */
public final class PlannedBlock {
  public final int index;
  public final List<MapPoint> points;
  public final int everyMillis;

  /** False for write-only points that are never read. */
  public final boolean polled;

  public final Span whole;

  PlannedBlock(int index, List<MapPoint> points, int everyMillis, boolean polled) {
    this.index = index;
    this.points = List.copyOf(points);
    this.everyMillis = everyMillis;
    this.polled = polled;
    whole = new Span(this.points, 0, points.size(), everyMillis);
  }

  public boolean writeOnly() {
    return points.get(0).writeOnly();
  }
}
