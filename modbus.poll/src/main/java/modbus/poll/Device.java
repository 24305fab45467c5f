package modbus.poll;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Supplier;
import java.util.stream.Stream;
import modbus.api.LinkDownException;
import modbus.api.ModbusException;
import modbus.api.Outcome;
import modbus.api.Unit;
import modbus.api.poll.Block;
import modbus.api.poll.PolledDevice;
import modbus.api.poll.Sample;
import modbus.api.request.Request;
import modbus.poll.map.MapPoint;
import modbus.poll.map.RegisterMap;

/** A unit that is polled on a schedule. */
final class Device implements PolledDevice, WatchedMaps.User {
  /** After a fault, points with a longer period are tried again this often. */
  private static final int RECOVERY_MILLIS = 2000;

  private static final String STALE = "not read for three cycles";

  private final String name;
  private final PollOptions options;
  private final Supplier<Unit> unit;
  private final ScheduledExecutorService scheduler;
  private final Listeners listeners;
  private final Writer writer;
  private final LongAdder cycles = new LongAdder();
  private final LongAdder skipped = new LongAdder();
  private final List<Future<?>> schedules = new ArrayList<>();
  private volatile Poller poller;
  private volatile String mapProblem = "";
  private volatile long longestCycle;

  Device(
      String name,
      PollOptions options,
      Supplier<Unit> unit,
      ScheduledExecutorService scheduler,
      Listeners listeners) {
    this.name = name;
    this.options = options;
    this.unit = unit;
    this.scheduler = scheduler;
    this.listeners = listeners;
    writer = new Writer(options.maskWrite());
    poller = new Poller(new Plan(RegisterMap.EMPTY, options), unit, read -> {});
  }

  @Override
  public synchronized void loaded(RegisterMap map) {
    stop();
    Plan plan = new Plan(map, options);
    Poller fresh = new Poller(plan, unit, read -> listeners.offer(name, plan, read));
    poller = fresh;
    mapProblem = "";
    for (int period : plan.periods()) {
      AtomicBoolean running = new AtomicBoolean();
      schedules.add(
          scheduler.scheduleAtFixedRate(
              () -> tick(fresh, period, running), 0, period, MILLISECONDS));
      if (period > RECOVERY_MILLIS) {
        schedules.add(
            scheduler.scheduleWithFixedDelay(
                () -> recover(fresh, period, running),
                RECOVERY_MILLIS,
                RECOVERY_MILLIS,
                MILLISECONDS));
      }
    }
  }

  @Override
  public void refused(String problem) {
    mapProblem = problem;
  }

  synchronized void stop() {
    schedules.forEach(schedule -> schedule.cancel(false));
    schedules.clear();
    poller.close();
    Read.Result over = Read.Result.bad("the map or the configuration has changed");
    poller.plan.reads().forEach(read -> poller.publish(read, over));
    listeners.forget(poller.plan);
  }

  private void recover(Poller current, int period, AtomicBoolean running) {
    if (!running.get() && current.plan.reads(period).stream().anyMatch(read -> read.unreached)) {
      tick(current, period, running);
    }
  }

  private void tick(Poller current, int period, AtomicBoolean running) {
    if (running.getAndSet(true)) {
      skipped.increment();
      synchronized (current) {
        current.plan.reads(period).stream()
            .filter(read -> stale(read, read.latest))
            .forEach(read -> current.publish(read, Read.Result.bad(STALE)));
      }
      return;
    }
    long started = System.nanoTime();
    current.cycle(
        current.plan.reads(period),
        () -> {
          // One slow cycle is forgotten by degrees.
          longestCycle = Math.max(System.nanoTime() - started, longestCycle / 2);
          cycles.increment();
          running.set(false);
        });
  }

  @Override
  public String name() {
    return name;
  }

  @Override
  public List<Sample> samples() {
    Plan plan = poller.plan;
    // Points of one request must come from one reply.
    Map<Read, Read.Result> results = new HashMap<>();
    return plan.map.points().stream()
        .map(
            point -> {
              Read read = plan.readOf(point);
              return sample(point, read, results.computeIfAbsent(read, same -> same.latest));
            })
        .toList();
  }

  @Override
  public Sample sample(String point) {
    Plan plan = poller.plan;
    MapPoint found = plan.map.point(point);
    Read read = plan.readOf(found);
    return sample(found, read, read.latest);
  }

  private Sample sample(MapPoint point, Read read, Read.Result result) {
    return stale(read, result) ? Read.bad(point, result, STALE) : read.sample(point, result);
  }

  private boolean stale(Read read, Read.Result result) {
    return result.data() != null
        && System.nanoTime() - result.nanos()
            > 3 * Math.max(read.every().toNanos(), longestCycle) + SECONDS.toNanos(1);
  }

  @Override
  public void write(String point, Object value) throws ModbusException {
    Request<Void> request = Writer.prepare(poller.plan.map.point(point), value);
    Unit target;
    try {
      target = unit.get();
    } catch (IllegalStateException noClient) {
      throw new LinkDownException(name + ": " + noClient.getMessage(), Outcome.NOT_SENT);
    }
    writer.write(target, request);
  }

  @Override
  public List<Block> plan() {
    return List.copyOf(poller.plan.reads());
  }

  @Override
  public long cycles() {
    return cycles.sum();
  }

  @Override
  public long skippedCycles() {
    return skipped.sum();
  }

  @Override
  public Optional<String> problem() {
    return Stream.of(mapProblem, poller.silentReason())
        .filter(text -> !text.isEmpty())
        .reduce((a, b) -> a + "\n" + b);
  }
}
