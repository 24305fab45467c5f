package modbus.provider.link;

import java.nio.ByteBuffer;
import java.time.Instant;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import modbus.api.Subscription;
import modbus.api.TracedFrame;
import modbus.api.TracedFrame.Direction;
import modbus.provider.function.Codecs;
import modbus.provider.threads.SubscriberQueue;
import modbus.provider.threads.Workers;

/** Shows one endpoint's frames to whoever listens. Frames are shown under the endpoint's lock. */
public final class Tracer {
  private final Workers workers;
  private final Map<SubscriberQueue<TracedFrame>, AtomicLong> missed = new ConcurrentHashMap<>();

  public Tracer(Workers workers) {
    this.workers = workers;
  }

  public Subscription subscribe(Consumer<TracedFrame> listener) {
    SubscriberQueue<TracedFrame> queue = new SubscriberQueue<>(workers.lane(1), listener);
    missed.put(queue, new AtomicLong());
    return () -> {
      missed.remove(queue);
      queue.close();
    };
  }

  boolean active() {
    return !missed.isEmpty();
  }

  void show(
      Instant time,
      Direction direction,
      String peer,
      byte[] bytes,
      boolean request,
      int id,
      int unit,
      byte[] pdu) {
    missed.forEach(
        (queue, count) -> {
          if (queue.full()) {
            count.incrementAndGet();
          } else {
            queue.post(
                new Frame(
                    time,
                    direction,
                    peer,
                    ByteBuffer.wrap(bytes),
                    request,
                    id,
                    unit,
                    ByteBuffer.wrap(pdu),
                    count.getAndSet(0)));
          }
        });
  }

  private record Frame(
      Instant time,
      Direction direction,
      String peer,
      ByteBuffer wire,
      boolean isRequest,
      int transactionId,
      int unit,
      ByteBuffer content,
      long missed)
      implements TracedFrame {
    @Override
    public byte[] bytes() {
      return wire.array().clone();
    }

    @Override
    public byte[] pdu() {
      return content.array().clone();
    }

    @Override
    public String meaning() {
      return direction == Direction.DROPPED
          ? "noise"
          : "unit " + unit + " " + Codecs.explain(content.array(), isRequest);
    }
  }
}
