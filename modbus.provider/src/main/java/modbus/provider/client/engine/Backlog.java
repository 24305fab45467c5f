package modbus.provider.client.engine;

import java.util.ArrayList;
import java.util.List;
import java.util.function.BiConsumer;
import modbus.api.ModbusException;
import org.jspecify.annotations.Nullable;

/** All that waits for the link, in the queue or in a source, and whose turn it is. */
final class Backlog {
  /**
   * A source that is due waits for one queued read, or for this many calls where one is a write.
   */
  private static final int WRITES_IN_A_ROW = 16;

  final CallQueue queue;
  final QuietUnits quiet;
  final List<AttachedSource> sources = new ArrayList<>(1);

  private final BiConsumer<Call<?>, ModbusException> fail;
  private int sentBeforeSource;

  Backlog(int queueLimit, QuietUnits quiet, BiConsumer<Call<?>, ModbusException> fail) {
    this.quiet = quiet;
    this.fail = fail;
    queue = new CallQueue(queueLimit, quiet, fail);
  }

  /** Returns the call whose turn it is, and keeps it until {@link #take}. */
  @Nullable Call<?> next(long now) {
    Call<?> queued = queue.next(now);
    if (queued != null
        && (sentBeforeSource == 0
            || (sentBeforeSource < WRITES_IN_A_ROW && queue.startsWithWrite(WRITES_IN_A_ROW)))) {
      return queued;
    }
    for (AttachedSource source = firstDue(now); source != null; source = firstDue(now)) {
      Call<?> call = source.peek(now);
      if (call != null) {
        return call;
      }
    }
    return queued;
  }

  void take(Call<?> call, long now) {
    AttachedSource source = AttachedSource.of(call);
    if (source == null) {
      queue.remove(call);
      sentBeforeSource = firstDue(now) == null ? 0 : sentBeforeSource + 1;
    } else {
      source.take();
      sentBeforeSource = 0;
    }
  }

  void repeat(Call<?> call, long now) {
    AttachedSource source = AttachedSource.of(call);
    if (source != null) {
      source.repeat(call);
    } else if (call.owner instanceof AttachedSource owner && owner.detached()) {
      fail.accept(call, call.linkDown(AttachedSource.ENDED));
    } else {
      queue.repeat(call, now);
    }
  }

  /** Fails what is due, if its timeout is shorter than the wait for the link. */
  void failSoonerThan(long wait, String cause, long now) {
    queue.failIf(call -> call.to.timeout() < wait, call -> call.linkDown(cause));
    for (AttachedSource source : sources) {
      source.holdBack(now);
      while (source.to.timeout() < wait && source.dueAt() <= now) {
        Call<?> call = source.peek(now);
        if (call != null) {
          source.take();
          fail.accept(call, call.linkDown(cause));
        }
      }
    }
  }

  /** Whether a call could be sent now, if the link allowed it. */
  boolean ready(long now) {
    return queue.next(now) != null || firstDue(now) != null;
  }

  /** When a call next expires or becomes ready. */
  long nextEvent(long now) {
    long next = Math.min(queue.nextExpiry(), quiet.nextEvent(now));
    for (int i = 0; i < sources.size(); i++) {
      long due = sources.get(i).dueAt();
      next = due > now ? Math.min(next, due) : next;
    }
    return next;
  }

  private @Nullable AttachedSource firstDue(long now) {
    AttachedSource first = null;
    for (int i = 0; i < sources.size(); i++) {
      AttachedSource source = sources.get(i);
      if (source.dueAt() <= now
          && (first == null || source.dueAt() < first.dueAt())
          && quiet.freeAt(source.to.unit()) <= now) {
        first = source;
      }
    }
    return first;
  }
}
