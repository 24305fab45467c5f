package modbus.provider.client;

import java.lang.ref.Reference;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Consumer;
import modbus.api.DeviceException;
import modbus.api.ModbusException;
import modbus.api.Outcome;
import modbus.provider.function.Effect;
import modbus.provider.function.ExtraData;
import modbus.provider.function.Misfit;
import modbus.provider.function.Operation;
import org.jspecify.annotations.Nullable;

/** One request on its way. Guarded by its client until it is done. */
final class Call<R> implements Loan.Purpose {
  /** Transaction ids run from 1 to this. */
  static final int IDS = 0xFFFF;

  final Operation<?, R> operation;
  final int unit;
  final long timeout;
  final boolean broadcast;
  final boolean opaque;

  /** An asynchronous call has a future, and a blocking one a waiter. */
  final @Nullable CompletableFuture<R> future;

  final @Nullable Thread waiter;

  /** Whether a thread is blocked on the future. */
  volatile boolean awaited;

  long deadline;
  long sentAt;
  long serial;
  int id;
  int retries;
  boolean sent;
  boolean resent;

  /** What was heard instead of a reply, for the timeout's message. */
  String advice = "";

  private final String client;
  private final Reference<Client> owner;
  private @Nullable R result;
  private @Nullable ModbusException failure;
  private volatile boolean done;

  Call(
      Client client,
      Operation<?, R> operation,
      int unit,
      long timeout,
      boolean broadcast,
      boolean blocking) {
    this.client = client.name();
    owner = client.weakly;
    this.operation = operation;
    this.unit = unit;
    this.timeout = timeout;
    this.broadcast = broadcast;
    opaque = operation.opaque();
    future = blocking ? null : new Reply();
    waiter = future == null ? Thread.currentThread() : null;
  }

  /**
   * Waiting on it does not depend on the client's callback threads, which may all be waiting too.
   */
  private final class Reply extends CompletableFuture<R> {
    @Override
    public R get() throws InterruptedException, ExecutionException {
      expedite();
      return super.get();
    }

    @Override
    public R get(long timeout, TimeUnit unit)
        throws InterruptedException, ExecutionException, TimeoutException {
      expedite();
      return super.get(timeout, unit);
    }

    @Override
    public R join() {
      expedite();
      return super.join();
    }

    private void expedite() {
      awaited = true;
      if (!done) {
        tellOwner(Client::hurry);
      } else if (!isDone()) {
        announce();
      }
    }
  }

  static int idOf(long serial) {
    return (int) ((serial - 1) % IDS) + 1;
  }

  boolean done() {
    return done;
  }

  /** Whether no one wants the result any more. */
  boolean dropped() {
    return done || (future != null && future.isDone());
  }

  boolean expectsReply() {
    return !broadcast && operation.hasReply();
  }

  int replySize(int ifUnknown) {
    int size = operation.replySize();
    return size > 0 ? size : ifUnknown;
  }

  boolean repeatable() {
    return operation.effect() == Effect.READ && !dropped();
  }

  Outcome outcome() {
    return sent ? Outcome.UNKNOWN : Outcome.NOT_SENT;
  }

  void accept(byte[] reply, ExtraData extra) throws Misfit, DeviceException {
    result = operation.decodeReply(reply, extra);
  }

  void acceptSilence() {
    result = operation.resultWithoutReply();
  }

  /** Ends the call, unless it has ended already. */
  boolean end(@Nullable ModbusException failure) {
    if (done) {
      return false;
    }
    this.failure = failure;
    done = true;
    return true;
  }

  /** Wakes the waiter or completes the future. */
  void announce() {
    if (future == null) {
      if (!Thread.currentThread().equals(waiter)) {
        tellOwner(client -> client.listening.wake(waiter));
      }
    } else if (failure == null) {
      future.complete(result);
    } else {
      future.completeExceptionally(failure);
    }
  }

  private void tellOwner(Consumer<Client> action) {
    Client live = owner.get();
    if (live != null) {
      action.accept(live);
    }
  }

  /** Ends a call that no one else has seen yet, so that no callback can run. */
  void refuse(ModbusException refusal) {
    end(refusal);
    announce();
  }

  @Override
  public boolean fulfilled() {
    return done;
  }

  @Override
  public long reserveNanos() {
    return 0;
  }

  @SuppressWarnings("NullAway") // Only a Void result is null.
  R get() throws ModbusException {
    if (failure != null) {
      failure.fillInStackTrace();
      throw failure;
    }
    return result;
  }

  String says(String problem) {
    return client + ": unit " + unit + ": " + operation + ": " + problem;
  }

  /** As {@link #says}, for a failure that can leave a write in doubt. */
  String doubts(String problem) {
    return says(
        problem + (sent && operation.effect() != Effect.READ ? "; the device may have acted" : ""));
  }
}
