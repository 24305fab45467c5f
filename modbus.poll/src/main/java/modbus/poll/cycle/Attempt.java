package modbus.poll.cycle;

import modbus.poll.plan.Span;

/** A read that is to be sent, or awaits its result. */
final class Attempt {
  enum Purpose {
    CYCLE,
    REPAIR,
    /** To find out whether the unit is there at all. */
    PROBE
  }

  final PolledBlock block;
  final Span span;
  final Purpose purpose;
  long sentAt;

  Attempt(PolledBlock block, Span span, Purpose purpose) {
    this.block = block;
    this.span = span;
    this.purpose = purpose;
  }
}
