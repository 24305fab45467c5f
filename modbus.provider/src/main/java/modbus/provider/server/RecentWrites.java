package modbus.provider.server;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Keeps a doubled datagram from writing twice: one peer's latest writes, by transaction id. */
final class RecentWrites {
  private static final int LIMIT = 64;
  private static final long WINDOW_NANOS = SECONDS.toNanos(2);

  /** A peer whose id never changes may well mean to write the same again. */
  private static final long FIXED_ID_WINDOW_NANOS = MILLISECONDS.toNanos(250);

  private int lastId = -1;
  private boolean idsChange;
  private final Map<Integer, Exchange> byId = new LinkedHashMap<>();

  /** Returns the write that this request repeats, or else null. */
  @Nullable Exchange original(Exchange request) {
    idsChange |= lastId >= 0 && request.id != lastId;
    lastId = request.id;
    Exchange earlier = byId.get(request.id);
    if (earlier != null
        && earlier.askedUnit == request.askedUnit
        && Arrays.equals(earlier.pdu, request.pdu)
        && (!earlier.done()
            || request.arrived - earlier.arrived
                < (idsChange ? WINDOW_NANOS : FIXED_ID_WINDOW_NANOS))) {
      return earlier;
    }
    byId.remove(request.id);
    return null;
  }

  void remember(Exchange write) {
    byId.put(write.id, write);
    if (byId.size() > LIMIT) {
      byId.remove(byId.keySet().iterator().next());
    }
  }
}
