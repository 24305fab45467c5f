package modbus.poll;

import java.util.List;
import java.util.Map;
import java.util.concurrent.CountDownLatch;
import modbus.api.Unit;
import modbus.api.config.Settings;
import modbus.api.poll.Block;
import modbus.api.poll.MapReader;
import modbus.api.poll.Sample;
import modbus.poll.map.RegisterMap;
import org.osgi.service.component.annotations.Component;

/** Reads through a map when asked, with the same planning and splitting as a polled device. */
@Component
public final class OnDemand implements MapReader {
  @Override
  public Reading open(Map<String, ?> settings) {
    PollOptions options = new PollOptions(new Settings("", PollOptions.KEYS, settings));
    return new Bound(new Plan(RegisterMap.load(options.map(), options.mapOptions()), options));
  }

  private record Bound(Plan requests) implements Reading {
    @Override
    public List<Block> plan() {
      return List.copyOf(requests.reads());
    }

    @Override
    public List<Sample> read(Unit unit) throws InterruptedException {
      Poller poller = new Poller(requests, () -> unit, read -> {});
      CountDownLatch done = new CountDownLatch(1);
      poller.cycle(requests.reads(), done::countDown);
      try {
        done.await();
      } finally {
        poller.close();
      }
      return requests.map.points().stream()
          .map(point -> requests.readOf(point).sample(point, requests.readOf(point).latest))
          .toList();
    }
  }
}
