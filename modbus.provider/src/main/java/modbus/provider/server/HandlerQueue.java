package modbus.provider.server;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import modbus.api.DeviceException;
import modbus.provider.link.Alarm;
import org.jspecify.annotations.Nullable;

/**
 * One peer's requests that await their handlers. Each handler gets them one at a time, which keeps
 * their order and shares a gateway's bus fairly between peers.
 */
final class HandlerQueue {
  private static final int LIMIT = 16;

  private final List<Exchange> exchanges = new ArrayList<>(0);

  /**
   * Requests that were given up while their handler ran. Each keeps its turn until the handler
   * returns, or it could undo a later write. The value says whether it had its whole time.
   */
  private final Map<Exchange, Boolean> outlasted = new HashMap<>(0);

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
      start(exchange);
    }
  }

  void keepTurn(Exchange exchange, boolean timedOut) {
    outlasted.put(exchange, timedOut);
  }

  /** Returns whether the exchange had kept its turn. */
  boolean release(Exchange exchange) {
    return !outlasted.isEmpty() && outlasted.remove(exchange) != null;
  }

  private void start(Exchange exchange) {
    if (!outlasted.isEmpty()) {
      for (Map.Entry<Exchange, Boolean> earlier : outlasted.entrySet()) {
        if (earlier.getKey().handler().equals(exchange.handler())) {
          if (earlier.getValue()) {
            exchange.refuse(DeviceException.SERVER_DEVICE_BUSY);
          }
          return;
        }
      }
    }
    exchange.start();
  }

  void remove(Exchange exchange) {
    exchanges.remove(exchange);
  }

  /** Starts those whose turn has come. */
  void startNext() {
    for (Exchange exchange : snapshot()) {
      if (!exchange.started && exchange.equals(firstOf(exchange.route.handler()))) {
        start(exchange);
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
