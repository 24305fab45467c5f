package modbus.provider.client.engine;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.MILLISECONDS;

import java.util.ArrayDeque;
import modbus.api.ModbusException;
import modbus.api.RequestSource;
import modbus.api.request.Request;
import modbus.provider.link.Alarm;
import org.jspecify.annotations.Nullable;

/** A {@link RequestSource}, with the calls that were taken from it and are not sent yet. */
public final class AttachedSource {
  static final String ENDED = "the polling that it belongs to has ended";

  /** A source that gives nothing to send is not asked again sooner, so that it cannot spin. */
  private static final long RETRY_NANOS = MILLISECONDS.toNanos(1);

  final Destination to;
  private final RequestSource source;
  private final Alarm clock;
  private final ArrayDeque<Call<?>> unsent = new ArrayDeque<>(1);
  private long dueAt = Alarm.NEVER;
  private long askAgainAt = Long.MIN_VALUE;
  private boolean detached;

  public AttachedSource(RequestSource source, Destination to, Alarm clock) {
    this.source = source;
    this.to = to;
    this.clock = clock;
  }

  /** A call whose result goes straight to the source, on the thread that read it. */
  private final class SourceCall<R> extends Call<R> {
    private final Request<R> request;

    SourceCall(Request<R> request) {
      super(AttachedSource.this.to, request);
      this.request = request;
    }

    @Override
    protected boolean dropped() {
      return done() || detached;
    }

    @Override
    protected boolean ended() {
      ModbusException failure = failure();
      if (failure == null) {
        tell(() -> source.answered(request, result()));
      } else {
        tell(() -> source.failed(request, failure));
      }
      return false;
    }
  }

  /** Returns the source that gave this call, if one did. */
  static @Nullable AttachedSource of(Call<?> call) {
    return call instanceof SourceCall<?> ? (AttachedSource) call.owner : null;
  }

  /** Makes another's call end unsent when this source is detached. */
  public void own(Call<?> call) {
    call.owner = this;
  }

  /** Asks the source again when it is due. */
  public void refresh() {
    tell(() -> {});
  }

  boolean detached() {
    return detached;
  }

  long dueAt() {
    return detached ? Alarm.NEVER : unsent.isEmpty() ? dueAt : Long.MIN_VALUE;
  }

  /** Returns its next call, if it has one, and keeps that until {@link #take}. */
  @Nullable Call<?> peek(long now) {
    if (unsent.isEmpty()) {
      tell(() -> pull(now));
    }
    return detached ? null : unsent.peek();
  }

  private void pull(long now) {
    Request<?> request = source.next();
    try {
      if (request != null) {
        unsent.add(new SourceCall<>(request));
        own(unsent.getLast());
        return;
      }
    } catch (IllegalArgumentException cannotBeSent) {
      source.failed(requireNonNull(request), cannotBeSent);
    }
    holdBack(now);
  }

  void holdBack(long now) {
    askAgainAt = now + RETRY_NANOS;
  }

  void take() {
    unsent.remove();
  }

  void repeat(Call<?> call) {
    unsent.addFirst(call);
  }

  void detach(@Nullable String cause) {
    if (cause != null) {
      tell(() -> source.detached(cause));
    }
    detached = true;
  }

  /** A source is another bundle's code, and its fault must not be the client's. */
  private void tell(Runnable news) {
    if (detached) {
      return;
    }
    try {
      news.run();
      long delay = source.delayNanos();
      dueAt =
          delay > Long.MAX_VALUE / 4
              ? Alarm.NEVER
              : Math.max(askAgainAt, clock.now() + Math.max(0, delay));
    } catch (RuntimeException | LinkageError | AssertionError e) {
      detached = true;
      try {
        source.detached("it failed: " + e);
      } catch (RuntimeException again) {
        // There is no one else to tell.
      }
    }
  }
}
