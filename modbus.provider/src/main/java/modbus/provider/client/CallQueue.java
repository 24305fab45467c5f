package modbus.provider.client;

import java.util.ArrayDeque;
import java.util.Map;
import java.util.function.BiConsumer;
import modbus.api.LinkDownException;
import modbus.api.ModbusException;
import modbus.api.ReplyTimeoutException;
import modbus.provider.support.Alarm;
import org.jspecify.annotations.Nullable;

/** The calls that wait to be sent, and the units that must be left alone for a while. */
final class CallQueue {
  private final ArrayDeque<Call<?>> calls = new ArrayDeque<>(2);
  final Map<Integer, Long> quietUntil;
  private final ClientOptions options;
  private final BiConsumer<Call<?>, ModbusException> fail;

  CallQueue(
      ClientOptions options,
      Map<Integer, Long> quietUntil,
      BiConsumer<Call<?>, ModbusException> fail) {
    this.quietUntil = quietUntil;
    this.options = options;
    this.fail = fail;
  }

  boolean isEmpty() {
    return calls.isEmpty();
  }

  /**
   * Adds a call, unless the queue is full with it and {@code others} that count against the limit.
   */
  boolean offer(Call<?> call, int others, long now) {
    if (calls.size() + others >= options.queueLimit) {
      calls.removeIf(Call::dropped);
    }
    call.deadline = now + options.queueTimeout(call.timeout);
    return calls.size() + others < options.queueLimit && calls.add(call);
  }

  void repeat(Call<?> call, long now) {
    call.deadline = now + options.queueTimeout(call.timeout);
    calls.addFirst(call);
  }

  /** Without transaction ids, a late reply can only be told from the next by not asking yet. */
  void quarantine(int unit, long until) {
    quietUntil.merge(key(unit), until, Math::max);
  }

  /** Returns the first call that may be sent now, leaving it in the queue. */
  @Nullable Call<?> next(long now) {
    if (!quietUntil.isEmpty()) {
      quietUntil.values().removeIf(until -> until <= now);
    }
    for (Call<?> call : calls) {
      if (!call.dropped()
          && now < call.deadline
          && (quietUntil.isEmpty() || !quietUntil.containsKey(key(call.unit)))) {
        return call;
      }
    }
    return null;
  }

  void remove(Call<?> call) {
    calls.remove(call);
  }

  void expire(long now) {
    while (!calls.isEmpty() && (calls.getFirst().dropped() || calls.getFirst().deadline <= now)) {
      Call<?> call = calls.remove();
      if (!call.dropped()) {
        fail.accept(
            call,
            new ReplyTimeoutException(
                call.says(
                    "it waited too long in the queue; ask less often, or raise queue.timeout"),
                call.outcome()));
      }
    }
  }

  /** Fails the calls whose timeout is shorter than the wait for the link. */
  void failSoonerThan(long wait, String cause) {
    calls.removeIf(
        call -> {
          if (call.timeout < wait) {
            fail.accept(call, new LinkDownException(call.says(cause), call.outcome()));
          }
          return call.timeout < wait;
        });
  }

  long nextEvent(long now) {
    if (calls.isEmpty()) {
      return Alarm.NEVER;
    }
    long next = calls.getFirst().deadline;
    for (long until : quietUntil.values()) {
      next = until > now ? Math.min(next, until) : next;
    }
    return next;
  }

  private int key(int unit) {
    return options.checkUnit ? unit : 0;
  }
}
