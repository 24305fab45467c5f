package modbus.provider.client.engine;

import modbus.api.LinkDownException;
import modbus.api.ModbusException;
import modbus.api.Outcome;
import modbus.api.request.Request;
import modbus.provider.function.Effect;
import modbus.provider.function.Operation;
import org.jspecify.annotations.Nullable;

/**
 * One request on its way. A subclass knows who gets the result. Guarded by its client until it is
 * done.
 */
public abstract class Call<R> {
  final Destination to;
  final Operation<?, R> operation;

  /** The source that it belongs to, and ends with. */
  @Nullable Object owner;

  long deadline;
  long sentAt;
  long serial;
  int id;
  int retries;
  boolean sent;
  boolean resent;

  /** What was heard instead of a reply, for the timeout's message. */
  String advice = "";

  private @Nullable R result;
  private @Nullable ModbusException failure;
  private volatile boolean done;

  protected Call(Destination to, Request<R> request) {
    this.to = to;
    operation = to.encode(request);
  }

  public final boolean done() {
    return done;
  }

  public final @Nullable R result() {
    return result;
  }

  public final @Nullable ModbusException failure() {
    return failure;
  }

  /** Whether no one wants the result any more. */
  protected boolean dropped() {
    return done;
  }

  /** Called once, under the lock. Returns whether there is more to do outside it. */
  protected abstract boolean ended();

  final boolean reads() {
    return operation.effect() == Effect.READ;
  }

  final boolean repeatable() {
    return reads() && !dropped();
  }

  final boolean expectsReply() {
    return !to.broadcast() && operation.hasReply();
  }

  final int replySize(int ifUnknown) {
    int size = operation.replySize();
    return size > 0 ? size : ifUnknown;
  }

  final Outcome outcome() {
    return sent ? Outcome.UNKNOWN : Outcome.NOT_SENT;
  }

  final void accept(@Nullable R result) {
    this.result = result;
  }

  /** Ends the call, unless it has ended already. */
  final boolean end(@Nullable ModbusException failure) {
    if (done) {
      return false;
    }
    this.failure = failure;
    done = true;
    return true;
  }

  final String describe(String problem) {
    return to.describe(operation, problem);
  }

  /** As {@link #describe}, for a failure that can leave a write in doubt. */
  final String describeDoubt(String problem) {
    return describe(problem + (sent && !reads() ? "; the device may have acted" : ""));
  }

  final LinkDownException linkDown(String cause) {
    return new LinkDownException(describeDoubt(cause), outcome());
  }
}
