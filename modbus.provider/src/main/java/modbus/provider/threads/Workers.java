package modbus.provider.threads;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import java.util.ArrayDeque;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.ReentrantLock;
import modbus.common.log.Log;
import modbus.common.thread.Threads;
import org.jspecify.annotations.Nullable;

/**
 * Runs other bundles' code off the I/O threads. One thread does all the work for as long as it
 * makes progress, which keeps batches together; when it stalls, another takes over. A lane limits
 * how many threads its owner can tie up.
 */
public final class Workers {
  private static final long STALL_NANOS = MILLISECONDS.toNanos(5);
  private static final long SLOW_NANOS = MILLISECONDS.toNanos(1);
  private static final long IDLE_NANOS = SECONDS.toNanos(5);

  /** Lingering has a cost to start and to end, which only this many tasks in a row repay. */
  private static final int BUSY_STREAK = 64;

  private final ReentrantLock lock = new ReentrantLock();
  private final Condition summoned = lock.newCondition();
  private final Condition closing = lock.newCondition();
  private final ArrayDeque<Lane> ready = new ArrayDeque<>();
  private final Set<Thread> threads = ConcurrentHashMap.newKeySet();
  private final String name;
  private final int maxThreads;
  private final Log log;
  private @Nullable Thread runner;
  private volatile @Nullable Lingerer lingerer;
  private @Nullable Lane lastLane;
  private long streak;
  private int stallsInARow;
  private int idle;
  private long started;
  private boolean starting;
  private boolean watched;
  private boolean closed;

  private record Lingerer(Thread thread, Runnable wake) {}

  Workers(String name, int maxThreads, Log log) {
    this.name = name;
    this.maxThreads = maxThreads;
    this.log = log;
  }

  /** Makes a queue whose tasks start in order, at most {@code width} at a time. */
  public Lane lane(int width) {
    return new Lane(width);
  }

  /** One owner's tasks. The owner limits their number. */
  public final class Lane implements Executor {
    private final ArrayDeque<Runnable> tasks = new ArrayDeque<>(2);
    private int free;
    private int slowInARow;
    private boolean listed;

    private Lane(int width) {
      free = width;
    }

    @Override
    public void execute(Runnable task) {
      lock.lock();
      try {
        tasks.add(task);
        list();
        if (!endLingering()) {
          summon();
        }
      } finally {
        lock.unlock();
      }
    }

    /**
     * Asks whether the running task may wait for this lane's next work, which it may if no other
     * lane has had any of late. It must then return once {@link #lingers} is false.
     *
     * @param wake ends the task's wait, and must not block
     */
    public boolean linger(Runnable wake) {
      lock.lock();
      try {
        boolean alone =
            Thread.currentThread().equals(runner)
                && ready.isEmpty()
                && !closed
                && equals(lastLane)
                && streak >= BUSY_STREAK;
        if (alone) {
          lingerer = new Lingerer(Thread.currentThread(), wake);
          // The wait will count as one slow task, which it is not.
          slowInARow = -1;
        }
        return alone;
      } finally {
        lock.unlock();
      }
    }

    public boolean lingers() {
      Lingerer current = lingerer;
      return current != null && current.thread().equals(Thread.currentThread());
    }

    /** Takes back a task that has not started. */
    public void remove(Runnable task) {
      lock.lock();
      try {
        if (tasks.remove(task) && tasks.isEmpty() && listed) {
          ready.remove(this);
          listed = false;
        }
      } finally {
        lock.unlock();
      }
    }

    private void list() {
      if (!listed && free > 0 && !tasks.isEmpty()) {
        listed = true;
        ready.add(this);
      }
    }
  }

  /** Returns whether this thread lingered, and so is about to take the next task. */
  private boolean endLingering() {
    Lingerer ended = lingerer;
    if (ended == null) {
      return false;
    }
    lingerer = null;
    if (ended.thread().equals(Thread.currentThread())) {
      return true;
    }
    ended.wake().run();
    return false;
  }

  private void summon() {
    if (ready.isEmpty() || (runner != null && watched)) {
      return;
    }
    if (idle > 0) {
      summoned.signal();
    } else if (!starting && threads.size() < maxThreads) {
      Thread thread = Threads.daemon(name, this::work);
      thread.start();
      threads.add(thread);
      starting = true;
    }
  }

  private void work() {
    lock.lock();
    try {
      starting = false;
      while (awaitTurn()) {
        Thread self = Thread.currentThread();
        runner = self;
        while (self.equals(runner) && !ready.isEmpty()) {
          runNext(ready.remove());
        }
        if (self.equals(runner)) {
          runner = null;
        }
      }
    } finally {
      threads.remove(Thread.currentThread());
      lock.unlock();
    }
  }

  private void runNext(Lane lane) {
    Runnable task = lane.tasks.remove();
    lane.free--;
    lane.listed = false;
    lane.list();
    started++;
    streak = lane.equals(lastLane) ? streak + 1 : 0;
    lastLane = lane;
    // A lane that is known to block hands over at once, so that such lanes run side by side.
    runner = lane.slowInARow >= 2 ? null : runner;
    summon();
    lock.unlock();
    long begun = System.nanoTime();
    try {
      task.run();
    } catch (RuntimeException | Error e) {
      log.warn("a listener failed: " + e);
    } finally {
      // An interrupt that one task leaves behind is not meant for the next.
      Thread.interrupted();
      lock.lock();
    }
    boolean slow = System.nanoTime() - begun > SLOW_NANOS;
    lane.slowInARow = slow ? Math.min(lane.slowInARow + 1, 2) : 0;
    stallsInARow = slow ? stallsInARow : 0;
    lane.free++;
    if (lane.lingers()) {
      lingerer = null;
    }
    lane.list();
  }

  private boolean awaitTurn() {
    while (ready.isEmpty() || runner != null) {
      if (!ready.isEmpty() && !watched) {
        watchUntilStalled();
      } else {
        idle++;
        boolean needed = !closed && await(summoned, IDLE_NANOS);
        idle--;
        if (!needed && (ready.isEmpty() || watched)) {
          return false;
        }
      }
    }
    return true;
  }

  private void watchUntilStalled() {
    watched = true;
    long seen;
    do {
      seen = started;
      // Where one task after another blocks, the next is given less time.
      await(closing, STALL_NANOS >> stallsInARow);
    } while (started != seen && (runner != null || ready.isEmpty()));
    stallsInARow = runner == null ? 0 : Math.min(stallsInARow + 1, 5);
    watched = false;
    runner = null;
  }

  @SuppressWarnings("WaitNotInLoop") // The callers loop.
  private static boolean await(Condition condition, long nanos) {
    try {
      return condition.awaitNanos(nanos) > 0;
    } catch (InterruptedException byClose) {
      return true;
    }
  }

  void shutDown() {
    lock.lock();
    try {
      closed = true;
      endLingering();
      summoned.signalAll();
      closing.signalAll();
    } finally {
      lock.unlock();
    }
  }

  void awaitEnd(long deadline) {
    threads.forEach(thread -> Threads.join(thread, deadline));
    threads.stream()
        .filter(thread -> !thread.equals(Thread.currentThread()))
        .forEach(Thread::interrupt);
  }
}
