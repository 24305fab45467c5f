package modbus.provider.client;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import java.io.IOException;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import java.util.function.LongConsumer;
import modbus.api.AbortedException;
import modbus.api.LinkDownException;
import modbus.api.ModbusClient;
import modbus.api.ModbusException;
import modbus.api.Outcome;
import modbus.api.QueueFullException;
import modbus.api.Status;
import modbus.api.Subscription;
import modbus.api.TracedFrame;
import modbus.api.Unit;
import modbus.api.config.Settings;
import modbus.api.transport.ClientSession;
import modbus.api.transport.Clock;
import modbus.api.transport.Link;
import modbus.api.transport.Wire;
import modbus.provider.framing.Format;
import modbus.provider.support.Alarm;
import modbus.provider.support.FrameStream;
import modbus.provider.support.Log;
import modbus.provider.support.Tracer;
import modbus.provider.support.Workers;
import org.jspecify.annotations.Nullable;

/**
 * A client's one lock, and the way in for callers and for the transport. Whichever thread enters
 * does the work that is due, so a request crosses as few threads as it can.
 */
public final class Client implements ModbusClient, ClientSession {
  /** How long the wire stays with blocking callers after a call, in case another follows. */
  private static final long LOAN_NANOS = MILLISECONDS.toNanos(20);

  /** How long a request waits for others from the same batch of callbacks, to share a write. */
  private static final long BATCH_NANOS = MILLISECONDS.toNanos(1);

  private static final String CLOSED =
      "the client was closed, by a change of configuration or a stopping bundle";

  private final Object lock = new Object();
  private final String name;
  private final Format format;
  private final ClientOptions options;
  private final Alarm alarm;
  private final Tracer tracer;
  private final Completions completions;
  private final Dispatcher dispatcher;
  private @Nullable Call<?> borrower;
  private long lentUntil = Long.MIN_VALUE;
  private volatile boolean batching;

  public Client(
      Settings settings,
      Format format,
      Link link,
      Clock clock,
      Workers workers,
      Quarantines quarantines,
      Log log) {
    this.format = format;
    name = settings.name();
    options = new ClientOptions(settings, format);
    alarm = new Alarm(clock);
    tracer = new Tracer(workers);
    completions = new Completions(workers, this::endBatch);
    dispatcher = new Dispatcher(name, link, format, options, tracer, completions, quarantines, log);
  }

  @Override
  public String name() {
    return name;
  }

  @Override
  public ModbusClient client() {
    return this;
  }

  @Override
  public Unit unit(int id) {
    if (id < 0 || id > 0xFF) {
      throw new IllegalArgumentException("unit " + id + " is out of range: allowed 0 to 255");
    }
    return new ClientUnit(this, id, options.timeout, id == 0 && options.broadcast);
  }

  @Override
  public int pduLimit() {
    return format.pduLimit();
  }

  @Override
  public Status status() {
    synchronized (lock) {
      return dispatcher.status();
    }
  }

  @Override
  public Subscription trace(Consumer<TracedFrame> listener) {
    return tracer.subscribe(listener);
  }

  @Override
  public void reconnect() {
    step(false, now -> dispatcher.linkState.retryNow());
  }

  @Override
  public void connected(Wire wire) {
    step(false, now -> dispatcher.connected(wire, now));
  }

  @Override
  public void failed(String cause) {
    step(false, now -> dispatcher.failed(cause, now));
  }

  @Override
  public void poll() {
    step(true, now -> {});
  }

  @Override
  public void close() {
    step(false, now -> dispatcher.close(CLOSED, now));
  }

  void submit(Call<?> call) {
    List<Call<?>> ended;
    ModbusException refusal;
    synchronized (lock) {
      long now = alarm.now();
      refusal = enqueue(call, now);
      if (refusal == null
          && call.future != null
          && options.inFlight > 1
          && completions.undelivered() > 0) {
        batching = true;
        alarm.ringBy(now + BATCH_NANOS, now);
        // The last callback may have looked at the flag just before it was set.
        if (completions.undelivered() > 0) {
          return;
        }
      }
      dispatcher.advance(false, now);
      if (refusal == null && call.future == null) {
        lendTo(call);
      }
      ended = settle(now);
    }
    completions.deliver(ended);
    if (refusal != null && call.end(refusal)) {
      call.announce();
    }
  }

  private @Nullable ModbusException enqueue(Call<?> call, long now) {
    if (dispatcher.linkState.state() == Status.State.CLOSED) {
      return new LinkDownException(call.says(CLOSED), Outcome.NOT_SENT);
    }
    if (dispatcher.queue.offer(call, call.future == null ? 0 : completions.undelivered(), now)) {
      return null;
    }
    QueueFullException full =
        new QueueFullException(
            call.says("the queue is full; ask less often, or raise queue.limit"));
    dispatcher.counters.error(full.getMessage());
    return full;
  }

  /** A blocking caller that has the link to itself reads its own reply. */
  private void lendTo(Call<?> call) {
    Connection open = dispatcher.connection();
    if (borrower == null
        && open != null
        && open.inFlight.size() == 1
        && open.inFlight.contains(call)
        && open.stream.wire().lend()) {
      borrower = call;
      call.borrowed = open.stream.wire();
    }
  }

  <R> R sendAndWait(Call<R> call) throws ModbusException {
    if (!Thread.currentThread().isInterrupted()) {
      submit(call);
    }
    // A server on the same core has often answered before the write returns.
    if (call.borrowed != null && format.medium() == Link.Medium.STREAM) {
      poll();
    }
    while (!call.done() || call.borrowed != null) {
      Wire wire = call.borrowed;
      if (Thread.currentThread().isInterrupted() && !call.done()) {
        step(
            false,
            now ->
                completions.end(
                    call, new AbortedException(call.doubts("interrupted"), call.outcome())));
      } else if (wire == null) {
        LockSupport.park(this);
      } else {
        awaitOn(wire, call);
      }
    }
    return call.get();
  }

  private void awaitOn(Wire wire, Call<?> call) {
    try {
      if (!call.done()) {
        wire.await();
      }
      poll();
    } catch (IOException e) {
      step(
          false,
          now -> {
            Connection open = dispatcher.connection();
            if (open != null && open.stream.wire().equals(wire)) {
              dispatcher.lose(open, FrameStream.cause(e), now);
            }
          });
    }
  }

  private void endBatch() {
    if (batching) {
      step(false, now -> {});
    }
  }

  private void step(boolean read, LongConsumer change) {
    List<Call<?>> ended;
    synchronized (lock) {
      long now = alarm.now();
      change.accept(now);
      dispatcher.advance(read, now);
      ended = settle(now);
    }
    completions.deliver(ended);
  }

  /** Tells the transport what to wait for, and returns the calls that have ended. */
  private List<Call<?>> settle(long now) {
    Connection open = dispatcher.connection();
    batching = false;
    // Only the borrower ends its loan, so that two threads never wait on one wire.
    if (borrower != null
        && Thread.currentThread().equals(borrower.waiter)
        && (borrower.done() || open == null || !open.stream.wire().equals(borrower.borrowed))) {
      borrower.borrowed = null;
      borrower = null;
      lentUntil = now + LOAN_NANOS;
    }
    long next = dispatcher.nextEvent(now);
    if (open != null) {
      boolean kept = borrower == null && now < lentUntil && open.inFlight.isEmpty();
      open.stream.watch(
          !kept && (borrower == null || !open.stream.wire().equals(borrower.borrowed)),
          open.stream.unflushed());
      next = kept ? Math.min(next, lentUntil) : next;
    }
    alarm.ringBy(next, now);
    return completions.take();
  }
}
