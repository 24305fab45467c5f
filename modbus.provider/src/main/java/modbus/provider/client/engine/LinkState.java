package modbus.provider.client.engine;

import static java.util.concurrent.TimeUnit.SECONDS;

import modbus.api.Status;
import modbus.api.Status.State;
import modbus.common.log.Log;
import modbus.provider.link.Alarm;
import modbus.provider.link.Backoff;
import modbus.provider.link.Counters;

/** Whether a client's link is up, when to try it again, and what to log of it. */
final class LinkState {
  /** A connection that ends sooner than this without a reply was in effect refused. */
  private static final long BRIEF_NANOS = SECONDS.toNanos(1);

  private final String title;
  private final ClientOptions options;
  private final Counters counters;
  private final Log log;
  private final Backoff backoff;
  private State state = State.CONNECTING;
  private String cause = "";
  private long nextAttempt = Long.MIN_VALUE;
  private long upSince;
  private int briefConnections;
  private boolean opening;
  private boolean answered;
  private boolean everUp;
  private State logged = State.CONNECTING;

  LinkState(String title, ClientOptions options, Counters counters, Log log) {
    this.title = title;
    this.options = options;
    this.counters = counters;
    this.log = log;
    backoff = new Backoff(options.reconnectMax);
  }

  State state() {
    return state;
  }

  String cause() {
    return cause + (options.reconnect ? "" : " (reconnect is off)");
  }

  /** When to open the link, which is {@link Alarm#NEVER} while it is up or opening. */
  long openAt(boolean needed) {
    if (opening || state == State.UP || state == State.CLOSED) {
      return Alarm.NEVER;
    }
    return needed && state == State.IDLE ? Long.MIN_VALUE : nextAttempt;
  }

  /** How long a request would wait before the next attempt even starts. */
  long delay(long now) {
    return state != State.DOWN || opening || nextAttempt <= now
        ? 0
        : nextAttempt == Alarm.NEVER ? Long.MAX_VALUE : nextAttempt - now;
  }

  void opening() {
    opening = true;
  }

  void retryNow() {
    nextAttempt = Long.MIN_VALUE;
  }

  void up(long now) {
    counters.add(Status.Counter.RECONNECTS, everUp ? 1 : 0);
    state = State.UP;
    opening = false;
    answered = false;
    everUp = true;
    upSince = now;
    if (briefConnections < 2) {
      announce(State.UP);
    }
  }

  void answered() {
    if (!answered) {
      answered = true;
      proven();
    }
  }

  void idle() {
    state = State.IDLE;
    nextAttempt = Alarm.NEVER;
  }

  /** A connection ended. Many devices close theirs at will, so that alone is no failure. */
  void lost(String cause, long now) {
    if (answered || now - upSince > BRIEF_NANOS) {
      proven();
    } else {
      briefConnections++;
    }
    if (briefConnections >= 2 || !options.reconnect) {
      down(cause, now);
      return;
    }
    state = State.IDLE;
    nextAttempt = options.idleClose > 0 ? Alarm.NEVER : now + backoff.next();
  }

  void down(String cause, long now) {
    this.cause = cause;
    counters.error(cause);
    state = State.DOWN;
    opening = false;
    nextAttempt = options.reconnect ? now + backoff.next() : Alarm.NEVER;
    announce(State.DOWN);
  }

  void close() {
    state = State.CLOSED;
  }

  private void proven() {
    briefConnections = 0;
    backoff.reset();
    announce(State.UP);
  }

  private void announce(State news) {
    if (logged != news) {
      logged = news;
      if (news == State.UP) {
        log.info(title + " is up");
      } else {
        log.warn(title + " is down: " + cause());
      }
    }
  }
}
