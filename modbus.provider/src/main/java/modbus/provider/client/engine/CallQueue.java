package modbus.provider.client.engine;

import static java.util.concurrent.TimeUnit.MICROSECONDS;

import java.util.ArrayDeque;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.function.Predicate;
import modbus.api.ModbusException;
import modbus.api.ReplyTimeoutException;
import modbus.provider.link.Alarm;
import org.jspecify.annotations.Nullable;

/** The calls that wait to be sent. */
final class CallQueue {
  private final ArrayDeque<Call<?>> calls = new ArrayDeque<>(2);
  private final int limit;
  private final QuietUnits quiet;
  private final BiConsumer<Call<?>, ModbusException> fail;

  /** When to look for calls that have expired. */
  private long expiryAt = Alarm.NEVER;

  CallQueue(int limit, QuietUnits quiet, BiConsumer<Call<?>, ModbusException> fail) {
    this.limit = limit;
    this.quiet = quiet;
    this.fail = fail;
  }

  boolean isEmpty() {
    return calls.isEmpty();
  }

  /**
   * Adds a call, unless the queue is full with it and {@code others} that count against the limit.
   */
  boolean offer(Call<?> call, int others, long now) {
    if (calls.size() + others >= limit) {
      calls.removeIf(Call::dropped);
    }
    return calls.size() + others < limit && calls.add(timed(call, now));
  }

  void repeat(Call<?> call, long now) {
    calls.addFirst(timed(call, now));
  }

  private Call<?> timed(Call<?> call, long now) {
    call.deadline = now + call.to.queueTimeout();
    expiryAt = calls.isEmpty() ? call.deadline : Math.min(expiryAt, call.deadline);
    return call;
  }

  /** Returns the first call that may be sent now, leaving it in the queue. */
  @Nullable Call<?> next(long now) {
    if (calls.isEmpty()) {
      return null;
    }
    for (Call<?> call : calls) {
      if (!call.dropped() && now < call.deadline && quiet.freeAt(call.to.unit()) <= now) {
        return call;
      }
    }
    return null;
  }

  /** Whether a write, or a step of a source's write, is among the first calls. */
  boolean startsWithWrite(int count) {
    return calls.stream().limit(count).anyMatch(call -> !call.reads() || call.owner != null);
  }

  void remove(Call<?> call) {
    calls.remove(call);
  }

  void expire(long now) {
    while (!calls.isEmpty() && calls.getFirst().dropped()) {
      calls.remove();
    }
    if (calls.isEmpty() || now < expiryAt) {
      return;
    }
    failIf(
        call -> call.deadline <= now,
        call ->
            new ReplyTimeoutException(
                call.describe(
                    "it waited too long in the queue; ask less often, or raise queue.timeout"),
                call.outcome()));
    // A long queue is searched less often, so that searching never takes most of the time.
    expiryAt =
        Math.max(
            calls.stream().mapToLong(call -> call.deadline).min().orElse(Alarm.NEVER),
            now + MICROSECONDS.toNanos(calls.size()));
  }

  void failIf(Predicate<Call<?>> doomed, Function<Call<?>, ModbusException> failure) {
    calls.removeIf(
        call -> {
          if (!call.dropped() && doomed.test(call)) {
            fail.accept(call, failure.apply(call));
          }
          return call.dropped();
        });
  }

  long nextExpiry() {
    return calls.isEmpty() ? Alarm.NEVER : expiryAt;
  }
}
