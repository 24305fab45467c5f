package modbus.poll;

import java.util.List;
import java.util.Map;
import modbus.api.Unit;
import modbus.api.config.Settings;
import modbus.api.poll.Block;
import modbus.api.poll.MapReader;
import modbus.api.poll.Sample;
import modbus.api.poll.WorkbookReader;
import modbus.poll.cycle.ChangeSink;
import modbus.poll.cycle.PollClock;
import modbus.poll.cycle.Poller;
import modbus.poll.map.RegisterMap;
import modbus.poll.plan.Plan;
import org.jspecify.annotations.Nullable;
import org.osgi.service.component.annotations.Component;
import org.osgi.service.component.annotations.Reference;
import org.osgi.service.component.annotations.ReferenceCardinality;

/** Reads through a map when asked, with the same planning and splitting as a polled device. */
@Component
public final class OnDemand implements MapReader {
  @Reference(cardinality = ReferenceCardinality.OPTIONAL)
  private volatile @Nullable WorkbookReader workbooks;

  @Override
  public MapReader.Reading open(Map<String, ?> settings) {
    PollOptions options = new PollOptions(new Settings("", PollOptions.KEYS, settings));
    Plan plan =
        options
            .planner()
            .plan(RegisterMap.EMPTY.reload(options.map(), options.mapOptions(), workbooks));
    return new SingleReads(new Poller(plan, false, PollClock.SYSTEM, new ChangeSink() {}));
  }

  private record SingleReads(Poller poller) implements MapReader.Reading {
    @Override
    public List<Block> plan() {
      return poller.requests();
    }

    @Override
    public List<String> warnings() {
      return poller.plan().map.warnings();
    }

    @Override
    public List<String> explanation() {
      return poller.plan().map.explanation();
    }

    @Override
    public List<String> export() {
      return poller.plan().map.export();
    }

    @Override
    public List<Sample> read(Unit unit) throws InterruptedException {
      poller.readOnce(unit);
      return poller.samples();
    }
  }
}
