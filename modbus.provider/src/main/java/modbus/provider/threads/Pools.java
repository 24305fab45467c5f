package modbus.provider.threads;

import static java.util.concurrent.TimeUnit.SECONDS;

import java.util.List;
import modbus.common.log.Log;

/** One pool for each kind of work that may block, so that no kind can take another's threads. */
public final class Pools implements AutoCloseable {
  /** Callbacks of futures. */
  public final Workers callbacks;

  /** Results that someone waits for, who may be blocking all of {@link #callbacks}. */
  public final Workers awaited;

  public final Workers handlers;

  /** Trace listeners. */
  public final Workers traces;

  /** Name look-ups. Each client has one at most, and it cannot be interrupted. */
  public final Workers lookups;

  public Pools(Log log) {
    callbacks = new Workers("modbus-worker", 256, log);
    awaited = new Workers("modbus-awaited", 256, log);
    handlers = new Workers("modbus-handler", 256, log);
    traces = new Workers("modbus-trace", 64, log);
    lookups = new Workers("modbus-lookup", 4096, log);
  }

  /** Lets the queued tasks finish, and interrupts those that take more than two seconds. */
  @Override
  public void close() {
    List<Workers> all = List.of(callbacks, awaited, handlers, traces, lookups);
    long deadline = System.nanoTime() + SECONDS.toNanos(2);
    all.forEach(Workers::shutDown);
    all.forEach(pool -> pool.awaitEnd(deadline));
  }
}
