package modbus.provider.client;

import modbus.api.config.Settings;
import modbus.api.transport.ClientSession;
import modbus.api.transport.Clock;
import modbus.api.transport.Link;
import modbus.common.log.Log;
import modbus.provider.client.delivery.CallbackQueue;
import modbus.provider.client.delivery.FutureCall;
import modbus.provider.client.engine.ClientOptions;
import modbus.provider.client.engine.Dispatcher;
import modbus.provider.client.engine.LateReplyGuard;
import modbus.provider.framing.Format;
import modbus.provider.link.Alarm;
import modbus.provider.link.Tracer;
import modbus.provider.threads.Pools;
import org.jspecify.annotations.Nullable;

/** Makes clients, and holds what they share. */
public final class Clients {
  @SuppressWarnings("ThreadLocalUsage") // There is one core, and no static state may outlast it.
  private final ThreadLocal<@Nullable FutureCall<?>> inCallback = new ThreadLocal<>();

  private final Pools pools;
  private final LateReplyGuard lateReplies;
  private final Log log;

  public Clients(Pools pools, LateReplyGuard lateReplies, Log log) {
    this.pools = pools;
    this.lateReplies = lateReplies;
    this.log = log;
  }

  public ClientSession open(Settings settings, Format format, Link link, Clock clock) {
    ClientOptions options = new ClientOptions(settings, format);
    Tracer tracer = new Tracer(pools.traces);
    return new Client(
        settings.name(),
        options,
        new Alarm(clock),
        tracer,
        new Dispatcher(settings.name(), link, format, options, tracer, lateReplies, log),
        afterLast -> new CallbackQueue(pools, inCallback, afterLast));
  }
}
