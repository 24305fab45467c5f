package modbus.poll;

import java.util.List;
import java.util.Map;
import modbus.api.Unit;
import modbus.api.config.Settings;
import modbus.api.poll.Block;
import modbus.api.poll.MapReader;
import modbus.api.poll.Sample;
import modbus.poll.cycle.ChangeSink;
import modbus.poll.cycle.PollClock;
import modbus.poll.cycle.Poller;
import modbus.poll.map.RegisterMap;
import modbus.poll.plan.Plan;
import org.osgi.service.component.annotations.Component;

/** Reads through a map when asked, with the same planning and splitting as a polled device. */
@Component
public final class OnDemand implements MapReader {
  @Override
  public MapReader.Reading open(Map<String, ?> settings) {
    PollOptions options = new PollOptions(new Settings("", PollOptions.KEYS, settings));
    Plan plan = options.planner().plan(RegisterMap.load(options.map(), options.mapOptions()));
    return new SingleReads(new Poller(plan, false, PollClock.SYSTEM, new ChangeSink() {}));
  }

  private record SingleReads(Poller poller) implements MapReader.Reading {
    @Override
    public List<Block> plan() {
      return poller.requests();
    }

    @Override
    public List<Sample> read(Unit unit) throws InterruptedException {
      poller.readOnce(unit);
      return poller.samples();
    }
  }
}
