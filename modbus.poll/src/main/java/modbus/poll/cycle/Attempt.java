package modbus.poll.cycle;

import java.time.Instant;
import java.util.Objects;
import modbus.api.Registers;
import modbus.api.request.Request;
import modbus.poll.plan.Reading;
import modbus.poll.plan.Span;
import org.jspecify.annotations.Nullable;

/**
 * A read that is to be sent, or awaits its result. Where the exponent lies apart it has three
 * requests: the exponent, the value, and the exponent again.
 */
final class Attempt {
  enum Purpose {
    CYCLE,
    REPAIR,
    /** To find out whether the unit is there at all. */
    PROBE
  }

  /** The exponent may change this often while a value is read, before that is given up. */
  private static final int MAX_CHANGES = 2;

  final PolledBlock block;
  final Span span;
  final Purpose purpose;
  long sentAt;

  /** Whether its next request waits to be taken. */
  boolean continues;

  private @Nullable Registers exponent;
  private @Nullable Reading value;
  private int changes;

  Attempt(PolledBlock block, Span span, Purpose purpose) {
    this.block = block;
    this.span = span;
    this.purpose = purpose;
  }

  Request<?> request() {
    return span.exponentRequest != null && (exponent == null || value != null)
        ? span.exponentRequest
        : span.request;
  }

  /** Two attempts may send equal requests, and each must get its own reply. */
  @SuppressWarnings("ReferenceEquality")
  boolean asked(Request<?> request) {
    return request() == request;
  }

  /** Takes a reply. Returns the reading, or null if another request must follow. */
  @Nullable Reading answered(@Nullable Object result, Instant time, long now) {
    if (span.exponentRequest == null) {
      return new Reading(time, now, span, result, null, "");
    }
    if (exponent != null && value == null) {
      value = new Reading(time, now, span, result, exponent, "");
    } else if (value != null && Objects.equals(exponent, result)) {
      return value;
    } else if (value != null && ++changes > MAX_CHANGES) {
      return Reading.bad(time, "its exponent kept changing while it was read");
    } else {
      exponent = (Registers) result;
      value = null;
    }
    continues = true;
    return null;
  }
}
