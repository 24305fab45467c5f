package modbus.poll.cycle;

import java.util.List;
import modbus.poll.plan.BlockReadings;
import modbus.poll.plan.Plan;

/** Takes one device's readings, under its poller's lock. It must not block. */
public interface ChangeSink {
  /** Takes a block as soon as something in it has changed. */
  default void blockChanged(Plan plan, BlockReadings block) {}

  /** Takes the blocks that a cycle has changed. */
  default void cycleEnded(Plan plan, List<BlockReadings> blocks) {}

  /** Takes all the blocks of a plan that is new to this sink. */
  default void planChanged(Plan plan, List<BlockReadings> blocks) {}
}
