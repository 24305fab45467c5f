package modbus.poll.listen;

import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Stream;
import modbus.poll.cycle.ChangeSink;
import modbus.poll.plan.BlockReadings;
import modbus.poll.plan.Plan;

/** The listeners of one device. */
public final class Audience implements ChangeSink {
  private final String device;
  private volatile ListenerQueue.Feed[] feeds = {};

  /** Has the poller give a sink its current readings, under its lock. */
  private Consumer<ChangeSink> replay = sink -> {};

  public Audience(String device) {
    this.device = device;
  }

  void replayWith(Consumer<ChangeSink> replay) {
    this.replay = replay;
  }

  /** Adds or removes a listener, as its properties now say. */
  void update(ListenerQueue queue, boolean registered) {
    boolean wanted = registered && queue.options.hears(device);
    if (!wanted) {
      feeds =
          Arrays.stream(feeds)
              .filter(feed -> !feed.queue.equals(queue))
              .toArray(ListenerQueue.Feed[]::new);
    } else if (Arrays.stream(feeds).noneMatch(feed -> feed.queue.equals(queue))) {
      ListenerQueue.Feed added = queue.feed(device);
      replay.accept(
          new ChangeSink() {
            @Override
            public void planChanged(Plan plan, List<BlockReadings> blocks) {
              feeds =
                  Stream.concat(Arrays.stream(feeds), Stream.of(added))
                      .toArray(ListenerQueue.Feed[]::new);
              added.planChanged(plan, blocks);
            }
          });
    }
  }

  void end() {
    Arrays.stream(feeds).forEach(ListenerQueue.Feed::end);
  }

  @Override
  public void blockChanged(Plan plan, BlockReadings block) {
    for (ChangeSink feed : feeds) {
      feed.blockChanged(plan, block);
    }
  }

  @Override
  public void cycleEnded(Plan plan, List<BlockReadings> blocks) {
    for (ChangeSink feed : feeds) {
      feed.cycleEnded(plan, blocks);
    }
  }

  @Override
  public void planChanged(Plan plan, List<BlockReadings> blocks) {
    for (ChangeSink feed : feeds) {
      feed.planChanged(plan, blocks);
    }
  }
}
