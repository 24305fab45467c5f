package modbus.provider.client;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import modbus.api.transport.Wire;
import modbus.provider.support.Alarm;
import org.jspecify.annotations.Nullable;

/**
 * Who listens to a client's wire: the transport, or a thread that would only wait for the transport
 * and saves two thread switches by listening itself. Guarded by the client, unless a method says
 * otherwise.
 */
final class Loan {
  /** Why a thread has the wire. */
  interface Purpose {
    boolean fulfilled();

    /** How long the wire then waits for the thread's return, even with replies due. */
    long reserveNanos();
  }

  /** How long a wire with nothing in flight stays lent, in case another request follows. */
  private static final long IDLE_NANOS = MILLISECONDS.toNanos(50);

  private record Lent(Thread borrower, Wire wire, Purpose purpose) {}

  private volatile @Nullable Lent lent;
  private long keptUntil = Long.MIN_VALUE;
  private long reservedUntil = Long.MIN_VALUE;

  /** Lends the wire to this thread, unless another has it or the transport refuses. */
  void take(Connection open, Purpose purpose) {
    if (lent == null && open.stream.wire().lend()) {
      lent = new Lent(Thread.currentThread(), open.stream.wire(), purpose);
    }
  }

  /** The wire that a thread has borrowed. It needs no lock. */
  @Nullable Wire heldBy(@Nullable Thread thread) {
    Lent current = lent;
    return current != null && current.borrower().equals(thread) ? current.wire() : null;
  }

  void cancelReservation() {
    reservedUntil = Long.MIN_VALUE;
  }

  /** Tells the transport whether to listen, and returns when to decide that again. */
  long settle(@Nullable Connection open, long now) {
    Lent current = lent;
    boolean covered = current != null && open != null && open.stream.wire().equals(current.wire());
    // Only the borrower ends its loan, so that two threads never wait on one wire.
    if (current != null
        && current.borrower().equals(Thread.currentThread())
        && (!covered || current.purpose().fulfilled() || current.borrower().isInterrupted())) {
      keptUntil = now + IDLE_NANOS;
      reservedUntil = now + current.purpose().reserveNanos();
      lent = null;
      covered = false;
    }
    if (open == null) {
      return Alarm.NEVER;
    }
    // During a loan the alarm keeps itself set, which spares the borrower waking the transport.
    long until = covered || open.inFlight.isEmpty() ? keptUntil : reservedUntil;
    open.stream.watch(!covered && now >= until, open.stream.unflushed());
    return now < until ? until : Alarm.NEVER;
  }
}
