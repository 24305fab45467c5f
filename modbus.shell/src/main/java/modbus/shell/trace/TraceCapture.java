package modbus.shell.trace;

import static java.util.concurrent.TimeUnit.SECONDS;

import java.nio.file.Path;
import java.util.Optional;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import modbus.api.Endpoint;
import modbus.api.Subscription;
import modbus.api.TracedFrame;
import modbus.shell.text.Failure;
import org.jspecify.annotations.Nullable;

/** Follows an endpoint's frames on a thread that inherits the command's streams. */
public final class TraceCapture implements AutoCloseable {
  private final @Nullable Pcap pcap;
  private final ThreadPoolExecutor thread =
      new ThreadPoolExecutor(
          1, 1, 0, SECONDS, new ArrayBlockingQueue<>(1), task -> new Thread(task, "modbus-trace"));
  private final Subscription subscription;
  private final AtomicLong count = new AtomicLong();
  private volatile @Nullable Failure failure;

  public TraceCapture(
      Endpoint endpoint, Consumer<TracedFrame> printer, Optional<Path> capture, long limit) {
    pcap = capture.map(Pcap::new).orElse(null);
    thread.prestartCoreThread();
    // Waiting for each frame leaves the buffering, and the count of missed frames, to the endpoint.
    subscription =
        endpoint.trace(
            frame -> CompletableFuture.runAsync(() -> take(frame, printer, limit), thread).join());
  }

  private void take(TracedFrame frame, Consumer<TracedFrame> printer, long limit) {
    try {
      if (failure == null && count.get() < limit) {
        printer.accept(frame);
        if (pcap != null) {
          pcap.add(frame);
        }
        count.incrementAndGet();
      }
    } catch (Failure e) {
      failure = e;
    }
  }

  public long count() {
    return count.get();
  }

  public boolean failed() {
    return failure != null;
  }

  @Override
  public void close() {
    subscription.close();
    thread.shutdown();
    if (pcap != null) {
      pcap.close();
    }
    if (failure != null) {
      throw failure;
    }
  }
}
