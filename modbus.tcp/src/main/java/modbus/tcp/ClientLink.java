package modbus.tcp;

import static java.util.Objects.requireNonNull;

import java.net.InetAddress;
import java.net.UnknownHostException;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import modbus.api.ModbusClient;
import modbus.api.config.Opened;
import modbus.api.config.Settings;
import modbus.api.transport.ClientSession;
import modbus.api.transport.Link;
import modbus.api.transport.Protocol;
import org.jspecify.annotations.Nullable;

/** A client's link: it makes one attempt to connect whenever the core asks. */
final class ClientLink implements Link {
  private final EventLoop loop;
  private final HostPort hostPort;
  private final @Nullable Tls tls;
  private final int timeoutMillis;
  private final Executor lookups;
  private final Timers.Timer timer;
  private @Nullable ClientSession session;
  private @Nullable ConnectAttempt attempt;
  private CompletableFuture<List<InetAddress>> lookup =
      CompletableFuture.completedFuture(List.of());

  ClientLink(
      EventLoop loop, HostPort hostPort, @Nullable Tls tls, int timeoutMillis, Executor lookups) {
    this.loop = loop;
    this.hostPort = hostPort;
    this.tls = tls;
    this.timeoutMillis = timeoutMillis;
    this.lookups = lookups;
    timer = loop.timer();
  }

  Opened<ModbusClient> start(Protocol protocol, Settings settings) {
    ClientSession started = protocol.client(settings, this, timer);
    session = started;
    timer.onRing(started::onAlarm);
    started.poll();
    return new Opened<>(
        started.client(),
        Map.of(),
        () -> {
          started.close();
          timer.cancel();
          loop.execute(
              () -> {
                if (attempt != null) {
                  attempt.cancel();
                }
              });
        });
  }

  @Override
  public Medium medium() {
    return hostPort.medium();
  }

  @Override
  public String url(String framing) {
    return hostPort.url(framing);
  }

  @Override
  public void open() {
    loop.execute(
        () -> {
          // A look-up that outlasted its attempt serves the next, so that they cannot pile up.
          if (lookup.isDone()) {
            lookup =
                CompletableFuture.supplyAsync(
                    this::resolve, HostPort.literal(hostPort.host()) ? Runnable::run : lookups);
          }
          attempt = new ConnectAttempt(loop, hostPort, tls, requireNonNull(session), timeoutMillis);
          attempt.start(lookup);
        });
  }

  private List<InetAddress> resolve() {
    try {
      return List.of(InetAddress.getAllByName(hostPort.host()));
    } catch (UnknownHostException e) {
      return List.of();
    }
  }
}
