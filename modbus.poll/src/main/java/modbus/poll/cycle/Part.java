package modbus.poll.cycle;

import modbus.poll.plan.Span;

/** A run of a block that is read with one request, and how that has fared. */
final class Part {
  enum State {
    /** Read in every cycle. */
    HEALTHY,
    /** Half of a part that failed, and not read yet. */
    UNTRIED,
    /** Answered with exception 02 or 03, and too small to split. */
    REFUSED,
    /** Failed in any other way. */
    FAILING
  }

  final Span span;
  State state;

  /** Failures in a row, counting only those with an answer to another request in between. */
  int strikes;

  long answersAtFailure = -1;
  long retryAt = Long.MIN_VALUE;

  Part(Span span, State state, int strikes) {
    this.span = span;
    this.state = state;
    this.strikes = strikes;
  }

  boolean healthy() {
    return state == State.HEALTHY;
  }

  /** Whether the fault is surely its own, and no lost reply. */
  boolean keepsFailing() {
    return state == State.FAILING && strikes >= 2;
  }
}
