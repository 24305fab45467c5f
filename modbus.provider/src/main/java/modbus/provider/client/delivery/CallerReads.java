package modbus.provider.client.delivery;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import modbus.api.transport.Wire;
import modbus.provider.client.engine.Connection;
import modbus.provider.link.Alarm;
import org.jspecify.annotations.Nullable;

/**
 * Lets a thread that would only wait for the transport read the wire itself, which saves two thread
 * switches. Guarded by the client, unless a method says otherwise.
 */
public final class CallerReads {
  /** How long an idle wire stays unwatched by the transport, in case another request follows. */
  private static final long IDLE_NANOS = MILLISECONDS.toNanos(50);

  /** Lending costs several system calls, which only so many calls within IDLE_NANOS repay. */
  private static final int TIGHT_LOOP = 16;

  private static final int LONGEST_REST = 16;

  private record Reader(Thread thread, Wire wire, BooleanSupplier finished, long reserveNanos) {}

  private volatile @Nullable Reader reader;
  private long keptUntil = Long.MIN_VALUE;
  private long reservedUntil = Long.MIN_VALUE;
  private long countedUntil = Long.MIN_VALUE;
  private int recentCalls;
  private int rest;
  private int nextRest = 1;

  /**
   * Returns whether to read once before waiting. A server on the same core has often answered
   * before the write returns, and a distant one never, so each miss is followed by a longer rest
   * from trying. It needs no lock: a race costs one needless read.
   */
  public boolean tryBeforeWaiting() {
    rest = Math.max(-1, rest - 1);
    return rest < 0;
  }

  public void tried(boolean found) {
    rest = found ? 0 : nextRest;
    nextRest = found ? 1 : Math.min(2 * nextRest, LONGEST_REST);
  }

  /** Notes a blocking call, and returns whether it is one of a tight loop. */
  public boolean inTightLoop(long now) {
    if (now >= countedUntil) {
      countedUntil = now + IDLE_NANOS;
      recentCalls = recentCalls >= 2 * TIGHT_LOOP ? TIGHT_LOOP : 0;
    }
    return ++recentCalls > TIGHT_LOOP;
  }

  /**
   * Gives the wire to this thread, unless another has it or the transport refuses.
   *
   * @param reserveNanos how long the wire then waits for the thread's return, even with replies due
   */
  public void begin(Connection open, BooleanSupplier finished, long reserveNanos) {
    if (reader == null && open.stream.wire().lend()) {
      reader = new Reader(Thread.currentThread(), open.stream.wire(), finished, reserveNanos);
    }
  }

  /** Returns the wire that this thread is to read, if any. It needs no lock. */
  public @Nullable Wire wireOf(Thread thread) {
    Reader current = reader;
    return current != null && current.thread().equals(thread) ? current.wire() : null;
  }

  /** Ends a thread's wait, on the wire or off it. It needs no lock. */
  public void wake(Thread thread) {
    Wire wire = wireOf(thread);
    if (wire != null) {
      wire.wake();
    }
    LockSupport.unpark(thread);
  }

  public void cancelReservation() {
    reservedUntil = Long.MIN_VALUE;
  }

  /** Tells the transport whether to watch the wire, and returns when to decide that again. */
  public long updateWatch(@Nullable Connection open, long now) {
    Reader current = reader;
    boolean covered = current != null && open != null && open.stream.wire().equals(current.wire());
    // Only the reader ends its turn, so that two threads never wait on one wire.
    if (current != null
        && current.thread().equals(Thread.currentThread())
        && (!covered || current.finished().getAsBoolean() || current.thread().isInterrupted())) {
      keptUntil = now + IDLE_NANOS;
      reservedUntil = now + current.reserveNanos();
      reader = null;
      covered = false;
    }
    if (open == null) {
      return Alarm.NEVER;
    }
    // Meanwhile the alarm keeps itself set, which spares the reader waking the transport.
    long until = covered || open.inFlight() == 0 ? keptUntil : reservedUntil;
    open.stream.watch(!covered && now >= until, open.stream.unflushed());
    return now < until ? until : Alarm.NEVER;
  }
}
