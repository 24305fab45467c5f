package modbus.provider.client;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import java.io.IOException;
import java.lang.ref.Reference;
import java.lang.ref.WeakReference;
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
  /** How long a batch of callbacks can hold up the wire: their requests share one write. */
  private static final long BATCH_NANOS = MILLISECONDS.toNanos(5);

  private static final String CLOSED =
      "the client was closed, by a change of configuration or a stopping bundle";

  /** A future that its caller keeps must not keep a transport's or a framing's class loader. */
  final Reference<Client> weakly = new WeakReference<>(this);

  final Listening listening;
  private final Object lock = new Object();
  private final String name;
  private final Format format;
  private final ClientOptions options;
  private final Alarm alarm;
  private final Tracer tracer;
  private final Completions completions;
  private final Dispatcher dispatcher;
  private final Loan loan = new Loan();

  /** When a request was first held back for a batch. The others count from then too. */
  private long heldSince = Alarm.NEVER;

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
    listening = new Listening(loan, format.stream(), this::poll, this::lose);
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
    synchronized (lock) {
      boolean hold = joinsBatch(call);
      long now = hold && heldSince != Alarm.NEVER ? heldSince : alarm.now();
      ModbusException refusal = enqueue(call, now);
      if (refusal != null) {
        call.refuse(refusal);
        return;
      }
      if (hold) {
        heldSince = now;
        alarm.ringBy(now + BATCH_NANOS, now);
        return;
      }
      dispatcher.advance(false, now);
      if (call.future == null) {
        lendTo(call);
      }
      ended = settle(now);
    }
    completions.deliver(ended);
  }

  private boolean joinsBatch(Call<?> call) {
    return call.future != null
        && options.inFlight > 1
        && completions.undelivered() > 0
        && options.queueTimeout(call.timeout) > 10 * BATCH_NANOS;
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
    loan.cancelReservation();
    Connection open = dispatcher.connection();
    if (open != null && open.inFlight.size() == 1 && open.inFlight.contains(call)) {
      loan.take(open, call);
    }
  }

  <R> R sendAndWait(Call<R> call) throws ModbusException {
    if (!Thread.currentThread().isInterrupted()) {
      submit(call);
      listening.untilReturned();
    }
    while (!call.done()) {
      if (Thread.currentThread().isInterrupted()) {
        abort(call);
      } else {
        LockSupport.park(this);
      }
    }
    return call.get();
  }

  private void abort(Call<?> call) {
    step(
        false,
        now ->
            completions.end(
                call, new AbortedException(call.doubts("interrupted"), call.outcome())));
  }

  /** Sends what was held back for a batch, and has the transport listen again. */
  void hurry() {
    step(false, now -> loan.cancelReservation());
  }

  /** A worker with nothing else to do reads the replies to what its callbacks asked. */
  private void endBatch() {
    Thread worker = Thread.currentThread();
    if (completions.lane.linger(() -> listening.wake(worker))) {
      step(false, now -> lendToWorker());
      listening.untilReturned();
      if (completions.undelivered() > 0) {
        return;
      }
    }
    hurry();
  }

  private void lendToWorker() {
    Connection open = dispatcher.connection();
    if (open != null && !(open.inFlight.isEmpty() && dispatcher.queue.isEmpty())) {
      loan.take(open, new NextBatch());
    }
  }

  private final class NextBatch implements Loan.Purpose {
    @Override
    public boolean fulfilled() {
      return completions.anyEnded() || !completions.lane.lingers();
    }

    @Override
    public long reserveNanos() {
      return BATCH_NANOS;
    }
  }

  private void lose(Wire wire, IOException cause) {
    step(false, now -> dispatcher.lose(wire, FrameStream.cause(cause), now));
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
    heldSince = Alarm.NEVER;
    long review = loan.settle(dispatcher.connection(), now);
    alarm.ringBy(Math.min(review, dispatcher.nextEvent(now)), now);
    return completions.take();
  }
}
