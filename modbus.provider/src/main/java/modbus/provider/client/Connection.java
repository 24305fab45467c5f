package modbus.provider.client;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.List;
import java.util.Set;
import modbus.api.ChecksumException;
import modbus.api.DeviceException;
import modbus.api.MalformedReplyException;
import modbus.api.ModbusException;
import modbus.api.Outcome;
import modbus.api.ReplyTimeoutException;
import modbus.api.Status.Counter;
import modbus.api.transport.Framer.Silence;
import modbus.api.transport.Link;
import modbus.api.transport.Receiver;
import modbus.provider.framing.Format;
import modbus.provider.function.Codecs;
import modbus.provider.function.Misfit;
import modbus.provider.support.Alarm;
import modbus.provider.support.Counters;
import modbus.provider.support.FrameStream;
import org.jspecify.annotations.Nullable;

/**
 * One connection of a client: the calls in flight on it, and which reply belongs to which. Guarded
 * by the client.
 */
final class Connection implements Receiver {
  /** What becomes of calls. */
  interface Results {
    void answered(Call<?> call, @Nullable DeviceException exception);

    /** No fitting reply came, and one may still come until the given time. */
    void spoiled(Call<?> call, ModbusException failure, long lateUntil, long now);
  }

  private static final int MAX_ABANDONED = 1024;
  private static final int MAX_READS = 16;

  final FrameStream stream;
  final ArrayDeque<Call<?>> inFlight = new ArrayDeque<>(2);
  private final Format format;
  private final ClientOptions options;
  private final Counters counters;
  private final Results results;

  /** Ids that timed out stay out of use, since their replies may still come. */
  private final Set<Integer> abandoned = new HashSet<>();

  int lastId;

  /** Once a reply has come with no echo before it, one that starts like its request is chance. */
  private boolean knownNotToEcho;

  private long now;
  private long lastUsed;
  private long readyAt;
  private int muteTimeouts;
  private int noiseSinceSend;
  private boolean heardSinceSend;
  private @Nullable String corruption;
  private @Nullable String unusable;

  Connection(
      FrameStream stream,
      Format format,
      ClientOptions options,
      Counters counters,
      Results results,
      long now) {
    this.stream = stream;
    this.format = format;
    this.options = options;
    this.counters = counters;
    this.results = results;
    readyAt = now + options.connectDelay;
    lastUsed = readyAt;
  }

  /** Whether some of a reply may have come, so that the device surely has the request. */
  boolean replyBegun() {
    return options.matchById ? stream.hasInput() : heardSinceSend;
  }

  long sendableAt() {
    return inFlight.size() >= options.inFlight
            || stream.backlogged()
            || (!inFlight.isEmpty() && !inFlight.getLast().expectsReply())
        ? Alarm.NEVER
        : Math.max(readyAt, stream.clearAt());
  }

  long idleAt() {
    return options.idleClose == 0 || !inFlight.isEmpty()
        ? Alarm.NEVER
        : lastUsed + options.idleClose;
  }

  long nextEvent() {
    long next = stream.pauseAt();
    for (Call<?> call : inFlight) {
      next = Math.min(next, call.deadline);
    }
    return next;
  }

  /** Takes what has come, and returns whether there may be more. */
  boolean receive(long now, boolean exhaust) throws IOException {
    this.now = now;
    boolean more = true;
    for (int reads = 0; more && reads < MAX_READS; reads++) {
      int count = stream.read(now);
      more = count > 0 && (exhaust || stream.filled());
      if (count > 0) {
        heardSinceSend = true;
        muteTimeouts = 0;
      }
      Call<?> first = inFlight.peek();
      if (first != null
          && !knownNotToEcho
          && stream.echoedUnasked()
          && !first.operation.mayEcho()
          && first.expectsReply()) {
        malformed(first, "the request itself came back; if the adapter echoes, set echo=true");
      }
      decode(stream.silence(now));
    }
    return more;
  }

  /**
   * Clears the way, so that no earlier input is taken for the reply and no write goes into a closed
   * socket.
   */
  void prepareFor(Call<?> call, long now) throws IOException {
    if (!inFlight.isEmpty()) {
      return;
    }
    if (!options.matchById || !call.repeatable()) {
      receive(now, true);
    }
    if (stream.hasInput() && now >= stream.clearAt()) {
      this.now = now;
      decode(Silence.END);
    }
  }

  void send(Call<?> call, long now) {
    do {
      lastId = lastId % 0xFFFF + 1;
    } while ((!abandoned.isEmpty() && abandoned.contains(lastId)) || find(lastId) != null);
    byte[] pdu = call.operation.pdu();
    long wait =
        call.expectsReply()
            ? call.timeout
                + (format.characterNanos() == 0
                    ? 0
                    : format.wireNanos(replySize(call, format.pduLimit())))
            : options.turnaround;
    call.id = lastId;
    call.sent = true;
    call.sentAt = now;
    call.deadline = now + format.wireNanos(pdu.length) + wait;
    call.advice = "";
    inFlight.add(call);
    stream.append(lastId, call.unit, pdu, true);
    counters.count(Counter.REQUESTS);
    readyAt = now + options.pause;
    heardSinceSend = false;
    noiseSinceSend = 0;
    corruption = null;
  }

  /** Ends the calls whose time is up. */
  void expire(long now) throws IOException {
    this.now = now;
    if (inFlight.isEmpty() || nextEvent() > now) {
      return;
    }
    boolean cutShort = format.framer().numbered() && stream.hasInput();
    if (!format.framer().numbered() && inFlight.getFirst().deadline <= now) {
      decode(Silence.END);
    }
    for (Call<?> call : List.copyOf(inFlight)) {
      if (call.deadline <= now) {
        timeOut(call);
        if (format.stream() && (cutShort || stream.unflushed())) {
          unusable = "a frame was left unfinished";
        }
      }
    }
    checkUsable();
  }

  private void timeOut(Call<?> call) {
    if (!call.expectsReply()) {
      call.acceptSilence();
      results.answered(leave(call), null);
    } else if (!format.framer().numbered()
        && !stream.awaitsEcho()
        && (corruption != null
            || noiseSinceSend >= format.framer().frameSize(replySize(call, 2)))) {
      checksumError(call, call.deadline + call.timeout);
    } else {
      counters.count(Counter.TIMEOUTS);
      String advice =
          stream.awaitsEcho()
              ? "no echo came either; check the wiring, or set echo=false"
              : !call.advice.isEmpty()
                  ? call.advice
                  : format.medium() == Link.Medium.SERIAL
                      ? "check the unit id, wiring, baud and parity, or raise timeout"
                      : "check the unit id and framing, or raise timeout (a slow device may need"
                          + " connect.delay or pause)";
      spoil(
          call,
          new ReplyTimeoutException(
              call.doubts(
                  "no reply within " + NANOSECONDS.toMillis(call.timeout) + " ms; " + advice),
              Outcome.UNKNOWN),
          now + call.timeout);
      if (format.stream() && stream.lastHeard() <= call.sentAt && ++muteTimeouts >= 3) {
        unusable = "three requests in a row got no reply";
      }
    }
  }

  private void decode(Silence silence) throws IOException {
    while (unusable == null && stream.decode(silence, this)) {}
    // A good frame may still start inside a corrupt one, so wait until no input is left in doubt.
    if (corruption != null
        && !inFlight.isEmpty()
        && (silence != Silence.NONE || !stream.hasInput())) {
      checksumError(inFlight.getFirst(), inFlight.getFirst().deadline);
    }
    checkUsable();
  }

  private void checkUsable() throws IOException {
    if (unusable != null) {
      throw new IOException(unusable);
    }
  }

  @Override
  public void frame(int from, int to, int transactionId, int unit, byte[] pdu) {
    stream.traceFrame(from, to, false, transactionId, unit, pdu, now);
    int id = options.swappedIds ? Character.reverseBytes((char) transactionId) : transactionId;
    Call<?> call = options.matchById ? find(id) : inFlight.peek();
    boolean otherUnit = call != null && options.checkUnit && unit != call.unit;
    // One place in 65,536 of noise passes the CRC, and the reply may follow it.
    boolean chance = noiseSinceSend > 0 && !awaits(unit, pdu[0] & 0xFF);
    if (call == null || call.broadcast || (!options.matchById && (otherUnit || chance))) {
      counters.count(Counter.STALE_REPLIES);
      if (!abandoned.remove(id) && !inFlight.isEmpty()) {
        inFlight.getFirst().advice =
            options.matchById
                ? idAdvice(transactionId, inFlight.getFirst())
                : otherUnit ? unitAdvice(unit) : "";
      }
    } else if (otherUnit) {
      malformed(call, unitAdvice(unit));
    } else {
      settle(call, pdu);
    }
  }

  private void settle(Call<?> call, byte[] pdu) {
    DeviceException exception = null;
    try {
      call.accept(pdu, options.extraData);
    } catch (Misfit misfit) {
      malformed(
          call,
          misfit.getMessage()
              + " ("
              + HexFormat.ofDelimiter(" ").withUpperCase().formatHex(pdu)
              + ")");
      return;
    } catch (DeviceException e) {
      counters.count(Counter.EXCEPTION_REPLIES);
      exception = new DeviceException(e.code(), call.says(e.getMessage() + cure(e.code())));
    }
    knownNotToEcho |= !stream.echoedUnasked();
    counters.latency(now - call.sentAt);
    results.answered(leave(call), exception);
  }

  private void malformed(Call<?> call, String reason) {
    counters.count(Counter.MALFORMED_FRAMES);
    spoil(
        call,
        new MalformedReplyException(call.doubts("malformed reply: " + reason)),
        call.deadline);
    if (format.stream() && format.framer().numbered()) {
      unusable = "the connection was closed after a malformed reply";
    }
  }

  private void checksumError(Call<?> call, long lateUntil) {
    counters.count(Counter.CHECKSUM_ERRORS);
    String advice =
        corruption == null || corruption.isEmpty()
            ? "check the wiring, termination, baud and parity"
            : corruption;
    spoil(
        call,
        new ChecksumException(call.doubts("wrong checksum in the reply: " + advice)),
        lateUntil);
  }

  private void spoil(Call<?> call, ModbusException failure, long lateUntil) {
    if (options.matchById && abandoned.add(call.id) && abandoned.size() > MAX_ABANDONED) {
      unusable = MAX_ABANDONED + " requests were never answered";
    }
    results.spoiled(leave(call), failure, lateUntil, now);
  }

  private Call<?> leave(Call<?> call) {
    inFlight.remove(call);
    lastUsed = now;
    readyAt = now + options.pause;
    return call;
  }

  private @Nullable Call<?> find(int id) {
    for (Call<?> call : inFlight) {
      if (call.id == id) {
        return call;
      }
    }
    return null;
  }

  @Override
  public int pduLength(int unit, ByteBuffer in, int at) {
    if (inFlight.size() == 1) {
      return inFlight.getFirst().operation.replyLength(in, at);
    }
    int length = Codecs.replyLength(in, at);
    for (Call<?> call : inFlight) {
      if (call.operation.opaque() && length != NEED_MORE) {
        return UNKNOWN;
      }
    }
    return length;
  }

  @Override
  public int otherPduLength(int unit, ByteBuffer in, int at) {
    return IMPOSSIBLE;
  }

  @Override
  public boolean awaits(int unit, int function) {
    Call<?> call = inFlight.peek();
    return call != null
        && call.expectsReply()
        && (unit == call.unit || !options.checkUnit)
        && (function & ~Codecs.EXCEPTION_FLAG) == call.operation.function();
  }

  @Override
  public int awaited() {
    return inFlight.size();
  }

  @Override
  public int delimiter() {
    return -1;
  }

  @Override
  public void noise(int from, int to) {
    stream.traceNoise(from, to, now);
    counters.add(Counter.NOISE_BYTES, to - from);
    noiseSinceSend += to - from;
  }

  @Override
  public void corrupt(int unit, int function, String advice) {
    if (corruption == null && awaits(unit, function)) {
      corruption = advice;
    }
  }

  @Override
  public void broken(String reason) {
    if (format.stream() && !inFlight.isEmpty()) {
      malformed(inFlight.getFirst(), reason);
    } else if (!inFlight.isEmpty()) {
      inFlight.getFirst().advice = reason;
    }
    if (format.stream()) {
      unusable = reason;
    }
  }

  private static int replySize(Call<?> call, int ifUnknown) {
    int size = call.operation.replySize();
    return size > 0 ? size : ifUnknown;
  }

  private static String unitAdvice(int unit) {
    return "unit "
        + unit
        + " answered instead; if the device always does that, set reply.unit=ignore";
  }

  private static String idAdvice(int id, Call<?> call) {
    return "a reply had transaction id "
        + id
        + ", not "
        + call.id
        + "; if the device always does that, set transaction.id="
        + (id == Character.reverseBytes((char) call.id) ? "swapped" : "ignore");
  }

  private static String cure(int code) {
    return switch (code) {
      case DeviceException.ILLEGAL_FUNCTION -> "; the device lacks or forbids this function";
      case DeviceException.ILLEGAL_DATA_ADDRESS ->
          "; check the table and quantity, and whether the manual counts from 1";
      case DeviceException.ILLEGAL_DATA_VALUE -> "; check the value, or ask for fewer at once";
      case DeviceException.GATEWAY_PATH_UNAVAILABLE, DeviceException.GATEWAY_TARGET_FAILED ->
          "; check the unit id";
      default -> "";
    };
  }
}
