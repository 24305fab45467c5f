package modbus.provider.server;

import java.util.ArrayList;
import java.util.List;
import modbus.provider.support.Alarm;
import org.jspecify.annotations.Nullable;

/**
 * One peer's requests that await their handlers. Each handler gets them one at a time, which keeps
 * their order and shares a gateway's bus fairly between peers.
 */
final class Pending {
  private static final int LIMIT = 16;

  private final List<Exchange> exchanges = new ArrayList<>(0);

  boolean isEmpty() {
    return exchanges.isEmpty();
  }

  boolean full() {
    return exchanges.size() >= LIMIT;
  }

  void add(Exchange exchange) {
    boolean first = firstOf(exchange.route.handler()) == null;
    exchanges.add(exchange);
    if (first) {
      exchange.start();
    }
  }

  void remove(Exchange exchange) {
    exchanges.remove(exchange);
  }

  /** Starts those whose turn has come. */
  void startNext() {
    for (Exchange exchange : snapshot()) {
      if (!exchange.started && exchange.equals(firstOf(exchange.route.handler()))) {
        exchange.start();
      }
    }
  }

  List<Exchange> snapshot() {
    return exchanges.isEmpty() ? List.of() : List.copyOf(exchanges);
  }

  long nextDeadline() {
    long next = Alarm.NEVER;
    for (Exchange exchange : exchanges) {
      next = Math.min(next, exchange.deadline());
    }
    return next;
  }

  private @Nullable Exchange firstOf(Handler handler) {
    for (Exchange exchange : exchanges) {
      if (exchange.route.handler().equals(handler)) {
        return exchange;
      }
    }
    return null;
  }
}
