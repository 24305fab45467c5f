package modbus.app.runtime;

import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.osgi.service.component.annotations.Activate;
import org.osgi.service.component.annotations.Component;
import org.osgi.service.component.annotations.Deactivate;
import org.osgi.service.component.annotations.Reference;
import org.osgi.service.log.LogEntry;
import org.osgi.service.log.LogLevel;
import org.osgi.service.log.LogListener;
import org.osgi.service.log.LogReaderService;

/** Prints the log to standard error. */
@Component(immediate = true, service = LogPrinter.class)
public final class LogPrinter {
  private final LogReaderService reader;
  private final LogListener listener = this::print;
  private final List<LogEntry> early = new ArrayList<>();
  private @Nullable Predicate<LogEntry> shown;
  private Consumer<String> printer = System.err::println;

  @Activate
  public LogPrinter(@Reference LogReaderService reader) {
    this.reader = reader;
    reader.addLogListener(listener);
  }

  @Deactivate
  void deactivate() {
    reader.removeLogListener(listener);
  }

  /** Chooses what to print, starting with what was logged before the mode was known. */
  synchronized void show(Predicate<LogEntry> wanted) {
    shown = wanted;
    early.forEach(this::print);
    early.clear();
  }

  synchronized void printWith(Consumer<String> printer) {
    this.printer = printer;
  }

  private synchronized void print(LogEntry entry) {
    if (entry.getLogLevel() == LogLevel.INFO
        && (entry.getLoggerName().startsWith("Events.")
            || entry.getBundle().getSymbolicName().startsWith("org.apache.felix"))) {
      return;
    }
    if (shown == null) {
      if (early.size() < 10_000) {
        early.add(entry);
      }
    } else if (shown.test(entry)) {
      printer.accept(
          Instant.ofEpochMilli(entry.getTime())
              + " "
              + entry.getLogLevel()
              + " "
              + entry.getMessage()
              + (entry.getException() == null ? "" : ": " + entry.getException()));
    }
  }
}
