package modbus.provider.client.engine;

import java.io.IOException;
import java.util.ArrayDeque;
import java.util.List;
import modbus.api.Status;
import modbus.api.transport.Framer.Silence;
import modbus.provider.framing.Format;
import modbus.provider.link.Alarm;
import modbus.provider.link.Counters;
import modbus.provider.link.FrameStream;

/**
 * One connection of a client: when to send, read and give up. An {@code IOException} means that it
 * is over. Guarded by the client.
 */
public final class Connection {
  private static final int MAX_READS = 16;

  public final FrameStream stream;

  final ArrayDeque<Call<?>> calls;
  long lastSerial;
  private final ReplyMatcher replies;
  private final Format format;
  private final ClientOptions options;
  private final Counters counters;
  private long readyAt;
  private int silences;
  private long lastSilenceAt = Long.MIN_VALUE;
  private boolean heardSinceSend;

  Connection(
      FrameStream stream,
      Format format,
      ClientOptions options,
      Counters counters,
      ReplyMatcher.Results results,
      long now) {
    this.stream = stream;
    this.format = format;
    this.options = options;
    this.counters = counters;
    replies = new ReplyMatcher(stream, format, options, counters, results);
    calls = replies.inFlight;
    readyAt = now + options.connectDelay;
    replies.lastEnded = now - options.pause;
  }

  public int inFlight() {
    return calls.size();
  }

  /** Whether some of a reply may have come, so that the device surely has the request. */
  boolean replyBegun() {
    return options.matchById ? stream.hasInput() : heardSinceSend;
  }

  long sendableAt() {
    boolean full =
        calls.size() >= options.inFlight
            || stream.backlogged()
            || (!calls.isEmpty() && !calls.getLast().expectsReply());
    return full
        ? Alarm.NEVER
        : Math.max(Math.max(readyAt, replies.lastEnded + options.pause), stream.clearAt());
  }

  long idleAt() {
    return options.idleClose == 0 || !calls.isEmpty()
        ? Alarm.NEVER
        : Math.max(readyAt, replies.lastEnded) + options.idleClose;
  }

  long nextEvent() {
    long next = stream.pauseAt();
    for (Call<?> call : calls) {
      next = Math.min(next, call.deadline);
    }
    return next;
  }

  /** Takes what has come, and returns whether there may be more. */
  boolean receive(long now, boolean exhaust) throws IOException {
    replies.now = now;
    boolean more = true;
    for (int reads = 0; more && reads < MAX_READS; reads++) {
      int count = stream.read(now);
      more = count > 0 && (exhaust || stream.filled());
      if (count > 0) {
        heardSinceSend = true;
        silences = 0;
      }
      replies.refuseEcho();
      decode(stream.silence(now));
    }
    return more;
  }

  /**
   * Clears the way, so that no earlier input is taken for the reply and no write goes into a closed
   * socket.
   */
  void prepareFor(Call<?> call, long now) throws IOException {
    if (!calls.isEmpty()) {
      return;
    }
    replies.now = now;
    if (!options.matchById || !call.repeatable()) {
      receive(now, true);
    }
    if (stream.hasInput() && now >= stream.clearAt()) {
      decode(Silence.END);
    }
  }

  void send(Call<?> call, long now) {
    do {
      lastSerial++;
    } while (replies.taken(lastSerial));
    byte[] pdu = call.operation.pdu();
    long wait =
        call.expectsReply()
            ? call.to.timeout() + format.wireNanos(call.replySize(format.pduLimit()))
            : options.turnaround;
    call.serial = lastSerial;
    call.id = ReplyMatcher.idOf(lastSerial);
    call.sent = true;
    call.sentAt = now;
    call.deadline = now + format.wireNanos(pdu.length) + wait;
    call.advice = "";
    replies.expect(call);
    stream.append(call.id, call.to.unit(), pdu, true);
    counters.count(Status.Counter.REQUESTS);
    readyAt = now + options.pause;
    heardSinceSend = false;
  }

  /** Ends the calls whose time is up. */
  void expire(long now) throws IOException {
    if (calls.isEmpty() || nextEvent() > now) {
      return;
    }
    replies.now = now;
    boolean cutShort = format.framer().numbered() && stream.hasInput();
    if (!format.framer().numbered() && calls.getFirst().deadline <= now) {
      decode(Silence.END);
    }
    for (Call<?> call : List.copyOf(calls)) {
      if (call.deadline <= now) {
        replies.timeOut(call);
        // Timeouts that overlap are one silence.
        if (call.expectsReply() && Math.max(stream.lastHeard(), lastSilenceAt) <= call.sentAt) {
          silences++;
          lastSilenceAt = now;
        }
        if (format.stream() && (cutShort || stream.unflushed())) {
          replies.unusable = "a frame was left unfinished";
        }
      }
    }
    // Closing would put a write in doubt that may yet be answered.
    if (format.stream() && silences >= 3 && calls.stream().allMatch(Call::reads)) {
      replies.unusable = "three requests in a row got no reply";
    }
    checkUsable();
  }

  private void decode(Silence silence) throws IOException {
    while (replies.unusable == null && stream.decode(silence, replies)) {}
    if (silence != Silence.NONE || !stream.hasInput()) {
      replies.refuseCorrupt();
    }
    checkUsable();
  }

  private void checkUsable() throws IOException {
    if (replies.unusable != null) {
      throw new IOException(replies.unusable);
    }
  }
}
