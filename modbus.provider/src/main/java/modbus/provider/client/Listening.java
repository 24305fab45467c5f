package modbus.provider.client;

import java.io.IOException;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BiConsumer;
import modbus.api.transport.Wire;
import org.jspecify.annotations.Nullable;

/** Does the transport's work on the thread that has a {@link Loan}. It needs no lock. */
final class Listening {
  private static final int LONGEST_REST = 16;

  private final Loan loan;
  private final boolean mayLookFirst;
  private final Runnable poll;
  private final BiConsumer<Wire, IOException> lose;

  // A race for these costs one needless read at worst.
  private int rest;
  private int nextRest = 1;

  Listening(Loan loan, boolean mayLookFirst, Runnable poll, BiConsumer<Wire, IOException> lose) {
    this.loan = loan;
    this.mayLookFirst = mayLookFirst;
    this.poll = poll;
    this.lose = lose;
  }

  /** Returns once this thread has no loan. */
  void untilReturned() {
    Thread self = Thread.currentThread();
    if (mayLookFirst && loan.heldBy(self) != null) {
      lookFirst(self);
    }
    for (Wire wire = loan.heldBy(self); wire != null; wire = loan.heldBy(self)) {
      try {
        wire.await();
      } catch (IOException e) {
        lose.accept(wire, e);
      }
      poll.run();
    }
  }

  /**
   * A server on the same core has often answered before the write returns, for many turns in a row,
   * and a distant one never. So each miss is followed by a longer rest from looking.
   */
  private void lookFirst(Thread self) {
    if (rest > 0) {
      rest--;
      return;
    }
    poll.run();
    boolean found = loan.heldBy(self) == null;
    rest = found ? 0 : nextRest;
    nextRest = found ? 1 : Math.min(2 * nextRest, LONGEST_REST);
  }

  /** Ends a thread's wait, on the wire or off it. */
  void wake(@Nullable Thread thread) {
    Wire wire = loan.heldBy(thread);
    if (wire != null) {
      wire.wake();
    }
    LockSupport.unpark(thread);
  }
}
