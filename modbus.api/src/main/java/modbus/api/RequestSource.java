package modbus.api;

import java.time.Duration;
import modbus.api.request.Request;
import org.jspecify.annotations.Nullable;
import org.osgi.annotation.versioning.ConsumerType;
import org.osgi.annotation.versioning.ProviderType;

/**
 * Requests that a client takes when its link is free, as polling needs. They use no thread and no
 * room in the queue, and queued writes go before them. See {@link Unit#attach}.
 *
 * <p>The client calls these methods one at a time, on its I/O thread and under its lock. They must
 * not block, and must not call any client or {@link Attachment}. A source that throws is detached.
 */
@ConsumerType
public interface RequestSource {
  /** A source's hold on a unit. Thread-safe. */
  @ProviderType
  interface Attachment extends Subscription {
    /** Has the client ask {@link RequestSource#delayNanos} again, which may have become shorter. */
    void wake();

    /** Returns how long the client lets a request wait in its queue. */
    Duration queueTimeout();

    /**
     * As {@link Unit#send}, except that the request is dropped unsent when it has waited for {@code
     * queueTimeout}, or when this attachment is closed.
     */
    <R> R send(Request<R> request, Duration queueTimeout) throws ModbusException;

    /** Detaches the source, which is not called again. */
    @Override
    void close();
  }

  /**
   * Returns the nanoseconds until {@link #next} may have a request: 0 for now, and {@code
   * Long.MAX_VALUE} for not before a result. The client asks again after each other call.
   */
  long delayNanos();

  /**
   * Returns the request to send next, or null. With {@code in.flight} above 1, it is asked again
   * before the last request has ended.
   */
  @Nullable Request<?> next();

  /** Takes the result of a request, at the time of its reply. It is null for a write. */
  void answered(Request<?> request, @Nullable Object result);

  /** Takes the {@link ModbusException} or {@code IllegalArgumentException} of a request. */
  void failed(Request<?> request, Exception failure);

  /** Says that the client has closed. Nothing more is asked, and no more results come. */
  void detached(String cause);
}
