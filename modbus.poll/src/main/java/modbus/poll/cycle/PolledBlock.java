package modbus.poll.cycle;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.MINUTES;
import static java.util.concurrent.TimeUnit.SECONDS;

import java.util.ArrayDeque;
import java.util.Collection;
import java.util.Deque;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;
import modbus.poll.plan.BlockReadings;
import modbus.poll.plan.PlannedBlock;
import modbus.poll.plan.Span;
import org.jspecify.annotations.Nullable;

/**
 * One planned block on one device: its readings, and the parts into which the device has forced it.
 * Parts that are not healthy are read apart from the cycles, as repairs. Every split is
 * provisional, so joining parts again is a repair too.
 */
final class PolledBlock {
  /** How long a part that the device refuses or ignores is left out. */
  static final long REST_NANOS = SECONDS.toNanos(10);

  private static final long FIRST_JOIN_NANOS = SECONDS.toNanos(3);
  private static final long MAX_JOIN_NANOS = MINUTES.toNanos(2);

  /** A device that refuses everything is asked for one part at a time, this often. */
  private static final long ALL_REFUSED_NANOS = MILLISECONDS.toNanos(500);

  final PlannedBlock planned;
  final PollCycle cycle;
  BlockReadings readings;
  boolean unreported;

  private final NavigableMap<Integer, Part> parts = new TreeMap<>();

  /** The only part, while the block is not split. Most never are, and this spares them the map. */
  private @Nullable Part whole;

  /** Runs of several parts to try as one request. */
  private final Deque<Span> joins = new ArrayDeque<>(0);

  private long joinAt = Long.MAX_VALUE;
  private long joinPause = REST_NANOS;
  private long refusedAt = Long.MIN_VALUE;
  private long restUntil = Long.MIN_VALUE;
  private boolean joinsCostly;
  private boolean everWhole;
  private boolean anyHealthy;

  /** Repairs in a row that got no answer. */
  private int fruitless;

  PolledBlock(PlannedBlock planned, PollCycle cycle, BlockReadings readings) {
    this.planned = planned;
    this.cycle = cycle;
    this.readings = readings;
    if (planned.polled) {
      put(new Part(planned.whole, Part.State.HEALTHY, 0));
    }
  }

  /** Takes over the splits of the same registers in the map as it was before an edit. */
  void inherit(PolledBlock old) {
    for (Part part : old.parts.values()) {
      put(new Part(planned.whole.between(part.span.from, part.span.to), part.state, part.strikes))
              .retryAt =
          part.retryAt;
    }
    joinAt = old.joinAt;
    refusedAt = old.refusedAt;
    fruitless = old.fruitless;
  }

  Collection<Part> parts() {
    return whole == null ? parts.values() : List.of(whole);
  }

  boolean intact() {
    return whole != null && whole.healthy();
  }

  /** Returns the part that is exactly this run, if there is one. */
  @Nullable Part partOf(Span span) {
    Part part = whole != null && span.from == 0 ? whole : parts.get(span.from);
    return part != null && part.span.to == span.to ? part : null;
  }

  /** Takes an answer. Returns false if the run was only a probe, smaller than its part. */
  boolean answered(Span span, long now) {
    Part same = partOf(span);
    everWhole |= span.to - span.from == planned.points.size();
    if (same != null && same.healthy()) {
      return true;
    }
    if (!wholeParts(span)) {
      return false;
    }
    parts.subMap(span.from, span.to).clear();
    put(new Part(span, Part.State.HEALTHY, 0));
    if (same == null || same.state != Part.State.FAILING || same.keepsFailing()) {
      fruitless = 0;
      joinPause = REST_NANOS;
      joinAt = same == null ? joinAt : now + FIRST_JOIN_NANOS;
    }
    if (same != null && (same.state == Part.State.REFUSED || same.keepsFailing())) {
      // The device has changed its mind, perhaps about all of the block.
      joins.clear();
      joins.add(planned.whole);
    }
    return true;
  }

  /** Takes exception 02 or 03 for a part. Returns its halves, or none if it cannot be split. */
  List<Span> refused(Part part, boolean inCycle, long now) {
    List<Span> halves = split(part, inCycle ? Part.State.HEALTHY : Part.State.UNTRIED, 0, now);
    if (halves.isEmpty()) {
      put(new Part(part.span.widened(), Part.State.REFUSED, 0)).retryAt = now + REST_NANOS;
      refusedAt = now;
    }
    return halves;
  }

  /** Takes any other failure of a part, given how many answers the unit has ever given. */
  void failed(Part part, long answers, long retryPause, long now) {
    part.state = Part.State.FAILING;
    part.strikes += answers == part.answersAtFailure ? 0 : 1;
    part.answersAtFailure = answers;
    if (!part.keepsFailing()) {
      part.retryAt = retryPause == 0 ? Long.MIN_VALUE : now + retryPause;
    } else if (part.span.halves().isEmpty()) {
      part.retryAt = now + REST_NANOS;
    } else {
      // A search goes on at once, with the smallest part first.
      part.retryAt = resting() ? now : Long.MIN_VALUE + part.span.quantity();
    }
  }

  /** Takes the failure of a run of several parts, and tries its halves next. */
  void joinFailed(Span span, boolean costly, long now) {
    if (wholeParts(span)) {
      List<Integer> starts = List.copyOf(parts.subMap(span.from, span.to).keySet());
      int middle = starts.get(starts.size() / 2);
      joins.push(span.between(middle, span.to));
      joins.push(span.between(span.from, middle));
      joinsCostly |= costly;
      joinAt = now + Math.max(joinPause, cycle.period);
    }
  }

  /** Notes a repair that took this long to fail. After a few, the block rests between them. */
  void repairFailed(long cost, long now) {
    fruitless++;
    restUntil =
        now
            + Math.min(
                REST_NANOS,
                Math.max(cost, ALL_REFUSED_NANOS)
                    << Math.min(8, Math.max(0, fruitless - patience())));
  }

  /** A block that used to be answered is likelier to be asleep than to lack a register. */
  private int patience() {
    return everWhole ? 3 : 4;
  }

  boolean resting() {
    return fruitless >= patience();
  }

  /** When the next repair is due. Those of a resting block also wait until {@code sharedRest}. */
  long repairAt(long sharedRest) {
    long gate = resting() ? Math.max(restUntil, sharedRest) : Long.MIN_VALUE;
    Part first = nextPart(gate);
    long join = parts.size() < 2 ? Long.MAX_VALUE : joins.isEmpty() ? Math.max(gate, joinAt) : gate;
    return Math.min(join, first == null ? Long.MAX_VALUE : dueAt(first, gate));
  }

  /** Returns the repair that is due, or null if there turns out to be none. */
  @Nullable Span takeRepair(long sharedRest, long now) {
    long gate = resting() ? Math.max(restUntil, sharedRest) : Long.MIN_VALUE;
    while (gate <= now && !joins.isEmpty()) {
      Span run = joins.pop();
      Part same = partOf(run);
      if (same == null ? wholeParts(run) : !same.healthy()) {
        return run;
      }
    }
    Part part = nextPart(gate);
    if (part != null && dueAt(part, gate) <= now) {
      List<Span> halves = part.keepsFailing() ? split(part, Part.State.UNTRIED, 1, now) : List.of();
      return halves.isEmpty() ? part.span : halves.get(0);
    }
    if (Math.max(gate, joinAt) <= now) {
      planJoins();
      joinPause = joinsCostly ? Math.min(2 * joinPause, MAX_JOIN_NANOS) : REST_NANOS;
      joinsCostly = false;
      joinAt = now + Math.max(joinPause, cycle.period);
    }
    return null;
  }

  private void planJoins() {
    int start = 0;
    for (Part part : parts.values()) {
      if (!part.healthy()) {
        addJoin(start, part.span.from);
        start = part.span.to;
      }
    }
    addJoin(start, planned.points.size());
  }

  private void addJoin(int from, int to) {
    if (parts.subMap(from, to).size() > 1) {
      joins.add(planned.whole.between(from, to));
    }
  }

  private @Nullable Part nextPart(long gate) {
    Part first = null;
    long firstAt = Long.MAX_VALUE;
    anyHealthy = parts.values().stream().anyMatch(Part::healthy);
    for (Part part : parts.values()) {
      long due = part.healthy() ? Long.MAX_VALUE : dueAt(part, gate);
      if (due < firstAt || (due == firstAt && first != null && part.retryAt < first.retryAt)) {
        first = part;
        firstAt = due;
      }
    }
    return first;
  }

  private long dueAt(Part part, long gate) {
    if (part.state == Part.State.REFUSED) {
      return anyHealthy
          ? part.retryAt
          : refusedAt + Math.max(ALL_REFUSED_NANOS, REST_NANOS / parts.size());
    }
    return part.state == Part.State.FAILING && !part.keepsFailing()
        ? part.retryAt
        : Math.max(gate, part.retryAt);
  }

  private List<Span> split(Part part, Part.State state, int strikes, long now) {
    List<Span> halves = part.span.halves();
    for (Span half : halves) {
      // In a search they go before all else, and in a resting block they wait for their turn.
      put(new Part(half, state, strikes)).retryAt = resting() ? now : Long.MIN_VALUE;
      joinAt = now + FIRST_JOIN_NANOS;
    }
    return halves;
  }

  private boolean wholeParts(Span span) {
    return parts.containsKey(span.from)
        && (span.to == planned.points.size() || parts.containsKey(span.to));
  }

  private Part put(Part part) {
    parts.put(part.span.from, part);
    whole = part.span.to - part.span.from == planned.points.size() ? part : null;
    return part;
  }
}
