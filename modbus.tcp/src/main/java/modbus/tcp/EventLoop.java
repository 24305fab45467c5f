package modbus.tcp;

import java.io.Closeable;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.channels.CancelledKeyException;
import java.nio.channels.SelectableChannel;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.NavigableSet;
import java.util.Queue;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import modbus.api.transport.Clock;
import org.jspecify.annotations.Nullable;

/** One thread that waits for sockets and alarms. */
final class EventLoop implements AutoCloseable {
  private final Selector selector;
  private final Thread thread;
  private final Queue<Runnable> tasks = new ConcurrentLinkedQueue<>();
  private final NavigableSet<Timer> timers =
      new TreeSet<>(
          Comparator.<Timer>comparingLong(timer -> timer.time)
              .thenComparingLong(timer -> timer.serial));
  private final AtomicLong serials = new AtomicLong();
  private final Staging staging = new Staging();
  private volatile @Nullable Thread helper;
  private volatile long earliest = Long.MAX_VALUE;
  private volatile boolean closed;

  private EventLoop(String name) throws IOException {
    selector = Selector.open();
    thread = new Thread(null, this::run, name, 0, false);
    thread.setDaemon(true);
  }

  static EventLoop start(String name) {
    try {
      EventLoop loop = new EventLoop(name);
      loop.thread.start();
      return loop;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** One alarm. It is in the loop's set at most once. */
  final class Timer implements Clock {
    private final long serial = serials.incrementAndGet();
    private volatile Runnable action = () -> {};
    private long time;

    void onRing(Runnable action) {
      this.action = action;
    }

    @Override
    public void wakeAt(long time) {
      boolean sooner;
      synchronized (timers) {
        timers.remove(this);
        this.time = time;
        timers.add(this);
        sooner = time < earliest;
        earliest = Math.min(time, earliest);
      }
      if (sooner) {
        wake();
      }
    }

    void cancel() {
      synchronized (timers) {
        timers.remove(this);
      }
    }
  }

  Timer timer() {
    return new Timer();
  }

  void execute(Runnable task) {
    tasks.add(task);
    wake();
  }

  /** Call on the loop's thread. A second call replaces the first. */
  SelectionKey register(SelectableChannel channel, int operations, Runnable onReady)
      throws IOException {
    return channel.configureBlocking(false).register(selector, operations, onReady);
  }

  /** Makes a thread that {@link #close} waits for. There is one at a time. */
  Thread newHelper(String job, Runnable work) {
    Thread made = new Thread(null, work, thread.getName() + "-" + job, 0, false);
    made.setDaemon(true);
    helper = made;
    return made;
  }

  /** The loop's own buffer, for its thread alone. */
  @Nullable Staging staging() {
    return Thread.currentThread().equals(thread) ? staging : null;
  }

  /** Makes the loop take in a change of interest or a closed channel. */
  void wake() {
    if (!Thread.currentThread().equals(thread)) {
      selector.wakeup();
    }
  }

  private void run() {
    Consumer<SelectionKey> dispatch = key -> guard((Runnable) key.attachment());
    while (!closed) {
      try {
        long next = earliest;
        long wait = next == Long.MAX_VALUE ? Long.MAX_VALUE : next - System.nanoTime();
        if (wait <= 0 || !tasks.isEmpty()) {
          selector.selectNow(dispatch);
        } else {
          selector.select(dispatch, wait == Long.MAX_VALUE ? 0 : (wait + 999_999) / 1_000_000);
        }
      } catch (IOException | CancelledKeyException e) {
        report(e);
      }
      for (Runnable task = tasks.poll(); task != null; task = tasks.poll()) {
        guard(task);
      }
      if (earliest != Long.MAX_VALUE) {
        ring(System.nanoTime());
      }
      // A handler that runs here may leave an interrupt, which would make select spin.
      Thread.interrupted();
    }
    selector.keys().forEach(key -> closeQuietly(key.channel()));
    closeQuietly(selector);
  }

  private void ring(long now) {
    if (earliest > now) {
      return;
    }
    List<Timer> due = new ArrayList<>();
    synchronized (timers) {
      while (!timers.isEmpty() && timers.first().time <= now) {
        due.add(timers.pollFirst());
      }
      earliest = timers.isEmpty() ? Long.MAX_VALUE : timers.first().time;
    }
    due.forEach(timer -> guard(timer.action));
  }

  /** One link's fault must not end the thread that serves the others. */
  private void guard(Runnable work) {
    try {
      work.run();
    } catch (RuntimeException | Error e) {
      report(e);
    }
  }

  private void report(Throwable fault) {
    thread.getUncaughtExceptionHandler().uncaughtException(thread, fault);
  }

  static void closeQuietly(@Nullable Closeable closeable) {
    try {
      if (closeable != null) {
        closeable.close();
      }
    } catch (IOException alreadyBroken) {
      // The descriptor is released all the same.
    }
  }

  /** Closes every channel. Their ports are free on return. */
  @Override
  public void close() {
    closed = true;
    selector.wakeup();
    boolean interrupted = Thread.interrupted();
    try {
      join(thread);
      join(helper);
    } catch (InterruptedException e) {
      interrupted = true;
    }
    if (interrupted) {
      Thread.currentThread().interrupt();
    }
  }

  private static void join(@Nullable Thread other) throws InterruptedException {
    if (other != null && !Thread.currentThread().equals(other)) {
      other.join(5000);
    }
  }
}
