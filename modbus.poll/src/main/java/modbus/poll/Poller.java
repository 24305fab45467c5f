package modbus.poll;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.SECONDS;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Future;
import java.util.function.Consumer;
import java.util.function.Supplier;
import modbus.api.DeviceException;
import modbus.api.ModbusException;
import modbus.api.Outcome;
import modbus.api.ReplyTimeoutException;
import modbus.api.Unit;
import org.jspecify.annotations.Nullable;

/**
 * Runs cycles of one plan against one unit. A cycle has one request out at a time, so a write waits
 * for one read at most.
 */
final class Poller {
  /** How long a request that the device refuses or ignores is left out. */
  private static final long REST_NANOS = SECONDS.toNanos(10);

  private static final long MAX_BACKOFF_NANOS = SECONDS.toNanos(30);

  /** After this many requests in a row that it never answered, the unit itself is in doubt. */
  private static final int MAX_IGNORED = 8;

  final Plan plan;
  private final Supplier<Unit> unit;
  private final Consumer<Read> onResult;

  private final Map<Read, Future<?>> underWay = new ConcurrentHashMap<>();
  private final Map<Read, Long> rests = new HashMap<>();
  private boolean everAnswered;
  private int silences;
  private int ignored;
  private int probes;
  private long backoff;
  private long probeAt = Long.MIN_VALUE;
  private volatile String silentReason = "";
  private volatile boolean closed;

  /** The supplier throws {@code IllegalStateException} while there is no client. */
  Poller(Plan plan, Supplier<Unit> unit, Consumer<Read> onResult) {
    this.plan = plan;
    this.unit = unit;
    this.onResult = onResult;
  }

  /** Why nothing can be read, or an empty string. */
  String silentReason() {
    return silentReason;
  }

  /** Starts a cycle, and runs {@code done} at its end. */
  void cycle(List<Read> reads, Runnable done) {
    List<Read> todo = new ArrayList<>(reads);
    synchronized (this) {
      long now = System.nanoTime();
      if (dead()) {
        if (now < probeAt) {
          todo.clear();
        } else {
          probeAt = Long.MAX_VALUE;
        }
      } else {
        todo.removeIf(read -> now < rests.getOrDefault(read, Long.MIN_VALUE));
      }
      // Each probe starts with another request, in case the device ignores only some.
      if (dead() && !todo.isEmpty()) {
        Collections.rotate(todo, - ++probes);
      }
    }
    next(new ArrayDeque<>(todo), done);
  }

  void close() {
    closed = true;
    underWay.values().forEach(request -> request.cancel(false));
  }

  private void next(Deque<Read> todo, Runnable done) {
    while (!closed && !todo.isEmpty()) {
      Read read = todo.removeFirst();
      long started = System.nanoTime();
      CompletableFuture<?> reply = send(read);
      underWay.put(read, reply);
      CompletableFuture<?> taken =
          reply.handle(
              (data, failure) -> {
                underWay.remove(read);
                if (!closed) {
                  take(read, data, failure, todo, System.nanoTime() - started);
                }
                return true;
              });
      if (!taken.isDone()) {
        var unused = taken.whenComplete((ok, failure) -> next(todo, done));
        return;
      }
    }
    done.run();
  }

  private CompletableFuture<?> send(Read read) {
    try {
      return unit.get().sendAsync(read.address().read(read.quantity()));
    } catch (IllegalArgumentException | IllegalStateException e) {
      return CompletableFuture.failedFuture(e);
    }
  }

  private synchronized void take(
      Read read, @Nullable Object data, @Nullable Throwable failure, Deque<Read> todo, long cost) {
    probeAt = probeAt == Long.MAX_VALUE ? Long.MIN_VALUE : probeAt;
    if (failure == null) {
      answered(read);
      publish(read, Read.Result.good(requireNonNull(data)));
      return;
    }
    String reason = String.valueOf(failure.getMessage());
    boolean silent =
        failure instanceof DeviceException e
            ? e.fromGateway()
            : failure instanceof ReplyTimeoutException timeout
                && timeout.outcome() == Outcome.UNKNOWN;
    if (silent) {
      silence(read, reason, todo, cost);
    } else if (failure instanceof DeviceException refusal) {
      answered(read);
      refused(
          read,
          reason,
          refusal.code() == DeviceException.ILLEGAL_DATA_ADDRESS
              || refusal.code() == DeviceException.ILLEGAL_DATA_VALUE,
          todo);
    } else if (failure instanceof IllegalArgumentException) {
      // Too large for the client's pdu.limit.
      refused(read, reason, true, todo);
    } else if (failure instanceof ModbusException e && e.outcome() == Outcome.UNKNOWN) {
      publish(read, Read.Result.bad(reason));
    } else {
      unreachable(reason, todo);
    }
  }

  private void answered(Read read) {
    read.everAnswered = true;
    everAnswered = true;
    silences = 0;
    ignored = 0;
    backoff = 0;
    silentReason = "";
  }

  private void refused(Read read, String reason, boolean ofSomeAddress, Deque<Read> todo) {
    List<Read> halves = ofSomeAddress ? plan.split(read) : List.of();
    for (int i = halves.size() - 1; i >= 0; i--) {
      todo.addFirst(halves.get(i));
    }
    if (halves.isEmpty()) {
      publish(read, Read.Result.bad(reason));
      if (ofSomeAddress) {
        rests.put(read, System.nanoTime() + REST_NANOS);
      }
    }
  }

  private void silence(Read read, String reason, Deque<Read> todo, long cost) {
    publish(read, Read.Result.bad(reason));
    if (everAnswered && !read.everAnswered && silences == 0 && ++ignored <= MAX_IGNORED) {
      // The unit lives, and ignores this request.
      rests.put(read, System.nanoTime() + Math.max(REST_NANOS, 10 * cost));
      return;
    }
    silences++;
    if (dead()) {
      // A probe holds the bus for a whole timeout, so probes must be rare beside it.
      backoff = Math.min(Math.max(2 * backoff, 4 * cost), Math.max(MAX_BACKOFF_NANOS, 4 * cost));
      probeAt = System.nanoTime() + backoff;
      unreachable(reason, todo);
    }
  }

  private void unreachable(String reason, Deque<Read> todo) {
    silentReason = reason;
    todo.clear();
    Read.Result result = Read.Result.bad(reason);
    plan.reads()
        .forEach(
            read -> {
              publish(read, result);
              read.unreached = true;
            });
  }

  private boolean dead() {
    return silences >= 2;
  }

  synchronized void publish(Read read, Read.Result result) {
    read.latest = result;
    read.unreached = false;
    onResult.accept(read);
  }
}
