package modbus.provider.client.engine;

import static java.util.concurrent.TimeUnit.SECONDS;

import java.util.List;
import java.util.Locale;
import modbus.api.config.Key;
import modbus.api.config.Settings;
import modbus.api.transport.Link;
import modbus.provider.framing.Format;
import modbus.provider.function.ExtraData;
import modbus.provider.link.Alarm;

/** The client keys, and their values for one client. Times are nanoseconds. */
public final class ClientOptions {
  public static final int HOUR = 3_600_000;
  private static final Key<Integer> TIMEOUT =
      Key.number("timeout", 1000, 1, HOUR)
          .about("Timeout", "Milliseconds to wait for a reply. Time on a serial wire is added.");
  private static final Key<Integer> RETRIES =
      Key.number("retries", 0, 0, 10)
          .about(
              "Retries",
              "How often to repeat a read after a timeout, a bad reply, or exception 05 or 06."
                  + " Writes are never repeated.");
  private static final Key<Integer> PAUSE =
      Key.number("pause", 0, 0, HOUR).about("Pause", "Milliseconds between requests.");
  private static final Key<Boolean> RECONNECT =
      Key.flag("reconnect", true).about("Reconnect", "Whether to open a failed link again.");
  private static final Key<Integer> RECONNECT_MAX =
      Key.number("reconnect.max", 5000, 10, HOUR)
          .about(
              "Longest back-off",
              "Milliseconds. Attempts start 100 ms apart and double up to this.");
  private static final Key<Integer> QUEUE_LIMIT =
      Key.number("queue.limit", 1024, 1, 1_000_000)
          .about("Queue limit", "Requests that may wait; more are refused at once.");
  private static final Key<Integer> QUEUE_TIMEOUT =
      Key.number("queue.timeout", 0, 0, HOUR)
          .about(
              "Queue timeout",
              "Milliseconds after which a waiting request is dropped unsent. 0 means 10 s or three"
                  + " timeouts, whichever is longer.");
  private static final Key<String> BROADCAST =
      Key.choice("broadcast", "auto", "true", "false")
          .about(
              "Unit 0 is broadcast",
              "With auto, it is on a serial line and with RTU or ASCII framing.");
  private static final Key<Integer> TURNAROUND =
      Key.number("turnaround", 100, 0, HOUR)
          .about("Turnaround", "Milliseconds of silence after a broadcast.");
  private static final Key<String> TRANSACTION_ID =
      Key.choice("transaction.id", "check", "swapped", "ignore")
          .about(
              "Transaction ids",
              "For devices that swap the id's bytes or do not echo it. Ignoring ids allows one"
                  + " request in flight.");
  private static final Key<String> REPLY_UNIT =
      Key.choice("reply.unit", "check", "ignore")
          .about("Unit id in replies", "For devices that answer with another unit id.");
  private static final Key<String> WRITE_REPLY =
      Key.choice("write.reply", "check", "ignore")
          .about(
              "Replies to writes",
              "For devices that apply a write but do not repeat it in the reply. With ignore, the"
                  + " function code alone confirms it.");
  private static final Key<String> EXTRA_DATA =
      Key.choice("extra.data", "refuse", "trim", "keep")
          .about(
              "Extra data",
              "What to do when a read returns more than was asked for. 32-bit (Enron) registers"
                  + " need keep.");
  private static final Key<Integer> CONNECT_DELAY =
      Key.number("connect.delay", 0, 0, HOUR)
          .about(
              "Delay after connecting",
              "Milliseconds before the first request on a new connection.");
  private static final Key<Integer> IDLE_CLOSE =
      Key.number("idle.close", 0, 0, Integer.MAX_VALUE)
          .about(
              "Close when idle",
              "Milliseconds without a request after which to let go of the link; 0 means never.");
  private static final Key<Integer> IN_FLIGHT =
      Key.number("in.flight", 1, 1, 256)
          .about(
              "Requests in flight",
              "How many requests may await replies at once. It takes effect only with transaction"
                  + " ids.");

  public final int inFlight;
  public final boolean stream;
  final int retries;
  final long pause;
  final boolean reconnect;
  final long reconnectMax;
  final int queueLimit;

  final long turnaround;
  final boolean matchById;
  final boolean swappedIds;
  final boolean checkUnit;
  final ExtraData extraData;
  final long connectDelay;
  final long idleClose;
  final boolean checkWriteReply;
  private final boolean broadcast;
  private final long timeout;
  private final long queueTimeout;
  private final String name;
  private final int pduLimit;

  public ClientOptions(Settings settings, Format format) {
    timeout = Alarm.nanos(settings, TIMEOUT);
    name = settings.name();
    pduLimit = format.pduLimit();
    stream = format.stream();
    checkWriteReply = settings.get(WRITE_REPLY).equals("check");
    retries = settings.get(RETRIES);
    pause = Alarm.nanos(settings, PAUSE);
    reconnect = settings.get(RECONNECT);
    reconnectMax = Alarm.nanos(settings, RECONNECT_MAX);
    queueLimit = settings.get(QUEUE_LIMIT);
    queueTimeout = Alarm.nanos(settings, QUEUE_TIMEOUT);
    broadcast =
        settings.get(BROADCAST).equals("auto")
            ? format.bus()
            : settings.get(BROADCAST).equals("true");
    turnaround = Alarm.nanos(settings, TURNAROUND);
    matchById = format.framer().numbered() && !settings.get(TRANSACTION_ID).equals("ignore");
    swappedIds = settings.get(TRANSACTION_ID).equals("swapped");
    checkUnit = settings.get(REPLY_UNIT).equals("check");
    extraData = ExtraData.valueOf(settings.get(EXTRA_DATA).toUpperCase(Locale.ROOT));
    connectDelay = Alarm.nanos(settings, CONNECT_DELAY);
    idleClose = Alarm.nanos(settings, IDLE_CLOSE);
    inFlight = matchById && !format.bus() && !format.echo() ? settings.get(IN_FLIGHT) : 1;
  }

  public static List<Key<?>> keys(Link.Medium medium) {
    List<Key<?>> keys =
        List.of(
            TIMEOUT,
            RETRIES,
            PAUSE,
            RECONNECT,
            RECONNECT_MAX,
            QUEUE_LIMIT,
            QUEUE_TIMEOUT,
            CONNECT_DELAY,
            IDLE_CLOSE,
            BROADCAST,
            TURNAROUND,
            TRANSACTION_ID,
            REPLY_UNIT,
            WRITE_REPLY,
            EXTRA_DATA,
            IN_FLIGHT);
    return medium == Link.Medium.SERIAL ? keys.subList(0, keys.indexOf(IN_FLIGHT)) : keys;
  }

  public Destination destination(int unit) {
    return new Destination(
        name, unit, unit == 0 && broadcast, pduLimit, timeout, queueTimeout(timeout));
  }

  public long queueTimeout(long replyTimeout) {
    return queueTimeout > 0 ? queueTimeout : Math.max(SECONDS.toNanos(10), 3 * replyTimeout);
  }
}
