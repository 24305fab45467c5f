package modbus.provider.client;

import java.io.IOException;
import modbus.api.DeviceException;
import modbus.api.LinkDownException;
import modbus.api.ModbusException;
import modbus.api.Outcome;
import modbus.api.ReplyTimeoutException;
import modbus.api.Status;
import modbus.api.Status.State;
import modbus.api.transport.Link;
import modbus.api.transport.Wire;
import modbus.provider.framing.Format;
import modbus.provider.support.Alarm;
import modbus.provider.support.Counters;
import modbus.provider.support.FrameStream;
import modbus.provider.support.Log;
import modbus.provider.support.Tracer;
import org.jspecify.annotations.Nullable;

/**
 * Moves a client's calls from its queue onto its connection, and back or out when they fail.
 * Guarded by the client.
 */
final class Dispatcher implements Replies.Results {
  final Counters counters = new Counters();
  final LinkState linkState;
  final CallQueue queue;
  private final Link link;
  private final String url;
  private final Format format;
  private final ClientOptions options;
  private final Tracer tracer;
  private final Completions completions;
  private final Quarantines quarantines;
  private @Nullable Connection connection;
  private boolean moreInput;

  /** Ids go on across connections, since a device server may pass a reply on to the next. */
  private long lastSerial;

  Dispatcher(
      String name,
      Link link,
      Format format,
      ClientOptions options,
      Tracer tracer,
      Completions completions,
      Quarantines quarantines,
      Log log) {
    this.link = link;
    this.format = format;
    this.options = options;
    this.tracer = tracer;
    this.completions = completions;
    url = link.url(format.framing());
    linkState =
        new LinkState(
            "client " + name + (name.equals(url) ? "" : " (" + url + ")"), options, counters, log);
    this.quarantines = quarantines;
    queue = new CallQueue(options, quarantines.take(url), this::end);
  }

  @Nullable Connection connection() {
    return connection;
  }

  Status status() {
    return counters.snapshot(linkState.state(), url, connection == null ? 0 : 1);
  }

  void connected(Wire wire, long now) {
    if (linkState.state() == State.CLOSED) {
      wire.close();
      return;
    }
    connection =
        new Connection(
            new FrameStream(wire, format, tracer, url, now), format, options, counters, this, now);
    connection.lastSerial = lastSerial;
    linkState.up(now);
  }

  void failed(String cause, long now) {
    if (linkState.state() != State.CLOSED) {
      linkState.down(cause, now);
      queue.failSoonerThan(Long.MAX_VALUE, linkState.cause());
    }
  }

  /** Does all that is due. */
  void advance(boolean read, long now) {
    queue.expire(now);
    Connection open = connection;
    if (open != null) {
      try {
        moreInput = read ? open.receive(now, false) : moreInput;
        if (read) {
          open.expire(now);
        }
        send(open, now);
        if (queue.isEmpty() && open.idleAt() <= now) {
          disconnect(open);
          linkState.idle();
        }
      } catch (IOException | RuntimeException | LinkageError | AssertionError e) {
        // A third party's framing or transport may throw anything; its calls must still end.
        lose(open, FrameStream.cause(e), now);
      }
    }
    if (linkState.openAt(!queue.isEmpty()) <= now) {
      linkState.opening();
      link.open();
    }
    if (linkState.delay(now) > 0) {
      queue.failSoonerThan(linkState.delay(now), linkState.cause());
    }
  }

  private void send(Connection open, long now) throws IOException {
    while (!queue.isEmpty() && open.sendableAt() <= now) {
      Call<?> call = queue.next(now);
      if (call == null) {
        break;
      }
      open.prepareFor(call, now);
      if (open.sendableAt() <= now) {
        queue.remove(call);
        open.send(call, now);
        if (!format.stream()) {
          open.stream.flush(now);
        }
      }
    }
    open.stream.flush(now);
  }

  long nextEvent(long now) {
    long next = Math.min(queue.nextEvent(now), linkState.openAt(false));
    if (connection == null) {
      return next;
    }
    if (moreInput) {
      return now;
    }
    long turn = queue.isEmpty() ? connection.idleAt() : connection.sendableAt();
    // A turn that has come and is not taken waits for a quarantine, unless a backlog just cleared.
    boolean held = turn <= now && !queue.isEmpty() && queue.next(now) == null;
    return Math.min(Math.min(next, connection.nextEvent()), held ? Alarm.NEVER : turn);
  }

  /** Gives up the connection, if this is still its wire. */
  void lose(Wire wire, String cause, long now) {
    if (connection != null && connection.stream.wire().equals(wire)) {
      lose(connection, cause, now);
    }
  }

  private void lose(Connection lost, String cause, long now) {
    boolean resend = options.reconnect && format.stream() && !lost.replyBegun();
    disconnect(lost);
    while (!lost.inFlight.isEmpty()) {
      Call<?> call = lost.inFlight.removeLast();
      // A serial device server can pass the reply on to the next connection.
      quarantine(call, call.deadline);
      if (resend && call.repeatable() && !call.resent) {
        call.resent = true;
        queue.repeat(call, now);
      } else {
        end(call, new LinkDownException(call.doubts(cause), Outcome.UNKNOWN));
      }
    }
    if (format.medium() == Link.Medium.SERIAL) {
      failed(cause, now);
    } else {
      linkState.lost(cause, now);
    }
  }

  void close(String cause, long now) {
    linkState.close();
    queue.failSoonerThan(Long.MAX_VALUE, cause);
    if (connection != null) {
      connection.inFlight.forEach(
          call -> end(call, new LinkDownException(call.doubts(cause), Outcome.UNKNOWN)));
      connection.inFlight.forEach(call -> quarantine(call, call.deadline));
      disconnect(connection);
    }
    quarantines.leave(url, queue.quietUntil, now);
  }

  @Override
  public void answered(Call<?> call, @Nullable DeviceException exception) {
    linkState.answered();
    end(call, exception);
  }

  @Override
  public void spoiled(Call<?> call, ModbusException failure, long lateUntil, long now) {
    if (!(failure instanceof ReplyTimeoutException)) {
      linkState.answered();
    }
    quarantine(call, lateUntil);
    if (call.repeatable() && call.retries++ < options.retries) {
      counters.error(failure.getMessage());
      queue.repeat(call, now);
    } else {
      end(call, failure);
    }
  }

  void end(Call<?> call, @Nullable ModbusException failure) {
    if (failure != null) {
      counters.error(failure.getMessage());
    }
    completions.end(call, failure);
  }

  private void quarantine(Call<?> call, long until) {
    if (!options.matchById) {
      queue.quarantine(call.unit, until);
    }
  }

  private void disconnect(Connection open) {
    lastSerial = open.lastSerial;
    connection = null;
    moreInput = false;
    open.stream.wire().close();
  }
}
