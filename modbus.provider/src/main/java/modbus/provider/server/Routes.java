package modbus.provider.server;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import modbus.provider.function.CommState;
import org.jspecify.annotations.Nullable;

/** Which handler serves which unit id on one server. Guarded by the server. */
final class Routes {
  /** A unit id that is served. */
  record Route(int unit, Handler handler, CommState state) {}

  final CommState.Bus bus = new CommState.Bus();
  private final @Nullable Route[] byUnit = new Route[256];
  private List<Route> all = List.of();

  void update(Map<Integer, Handler> handlers) {
    for (int unit = 0; unit < byUnit.length; unit++) {
      Handler handler = handlers.get(unit);
      Route old = byUnit[unit];
      byUnit[unit] =
          handler == null
              ? null
              : new Route(
                  unit,
                  handler,
                  old != null && old.handler().service.equals(handler.service)
                      ? old.state()
                      : new CommState(bus));
    }
    all = Arrays.stream(byUnit).filter(Objects::nonNull).toList();
  }

  List<Route> all() {
    return all;
  }

  @Nullable Route exactly(int unit) {
    return byUnit[unit];
  }

  /**
   * Without a bus, 0 and 255 mean "the device itself" (Modbus Messaging on TCP/IP V1.0b, 4.4.1).
   */
  @Nullable Route direct(int unit) {
    return byUnit[unit] == null && (unit == 0 || unit == 0xFF) && all.size() == 1
        ? all.get(0)
        : byUnit[unit];
  }

  /**
   * A handler that claims unit 0, such as a gateway, gets a broadcast once, and a gateway that does
   * not gets none. The others get it for each unit.
   */
  List<Route> broadcast() {
    Route zero = byUnit[0];
    return all.stream()
        .filter(
            route ->
                route.unit() == 0
                    || !(route.handler().raw
                        || (zero != null && route.handler().equals(zero.handler()))))
        .toList();
  }

  boolean stillServes(Route route) {
    Route current = byUnit[route.unit()];
    return current != null && current.handler().service.equals(route.handler().service);
  }
}
