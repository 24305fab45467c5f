package modbus.common.log;

import static java.util.concurrent.TimeUnit.SECONDS;

import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.atomic.AtomicLong;
import java.util.regex.Pattern;
import modbus.common.thread.Threads;
import org.osgi.framework.BundleContext;
import org.osgi.service.log.LoggerFactory;
import org.osgi.util.tracker.ServiceTracker;

/**
 * Writes to the Log Service while there is one, and else warnings to standard error. It has its own
 * thread, because a host's appender may wait for a disk or a network.
 */
public final class ServiceLog implements Log, AutoCloseable {
  private static final int MAX_WAITING = 32_768;

  private static final Pattern CONTROL = Pattern.compile("[\\p{Cc}&&[^\\n]]");

  private final String loggerName;
  private final ServiceTracker<LoggerFactory, LoggerFactory> factories;
  private final AtomicLong dropped = new AtomicLong();
  private final ThreadPoolExecutor writer =
      new ThreadPoolExecutor(
          0,
          1,
          5,
          SECONDS,
          new LinkedBlockingQueue<>(MAX_WAITING),
          Threads.named("modbus-log"),
          (line, full) -> dropped.incrementAndGet());

  public ServiceLog(BundleContext context, Class<?> owner) {
    loggerName = owner.getName();
    factories = new ServiceTracker<>(context, LoggerFactory.class, null);
    factories.open();
  }

  @Override
  public void info(String message) {
    writer.execute(() -> write(false, message));
  }

  @Override
  public void warn(String message) {
    writer.execute(() -> write(true, message));
  }

  /**
   * Messages quote devices and users, so they are never a format, and hold no control characters.
   */
  private void write(boolean warning, String message) {
    long missed = dropped.getAndSet(0);
    if (missed > 0) {
      write(true, missed + " log lines were dropped, because the log is too slow");
    }
    String text = CONTROL.matcher(message).replaceAll("?").replace("\n", "\n  ");
    LoggerFactory factory = factories.getService();
    if (factory != null && warning) {
      factory.getLogger(loggerName).warn("{}", text);
    } else if (factory != null) {
      factory.getLogger(loggerName).info("{}", text);
    } else if (warning) {
      System.err.println("modbus: " + text);
    }
  }

  /** Waits up to a second for the lines that are not written yet. */
  @Override
  public void close() {
    writer.shutdown();
    Threads.awaitDespiteInterrupt(() -> writer.awaitTermination(1, SECONDS));
    factories.close();
  }
}
