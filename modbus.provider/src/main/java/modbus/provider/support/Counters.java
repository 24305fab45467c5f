package modbus.provider.support;

import java.nio.LongBuffer;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;
import java.util.stream.LongStream;
import modbus.api.Status;
import modbus.api.Status.Counter;
import org.jspecify.annotations.Nullable;

/** The counters, latencies and last error of one client or server. Guarded by its owner. */
public final class Counters {
  /** Each doubling of the latency has eight buckets. */
  private static final int STEPS = 8;

  private final long[] counts = new long[Counter.values().length];
  private final long[] latencies = new long[STEPS * 34];
  private @Nullable String lastError;
  private @Nullable Instant lastErrorTime;

  @SuppressWarnings("EnumOrdinal") // The index never leaves this class.
  private static int index(Counter counter) {
    return counter.ordinal();
  }

  public void add(Counter counter, int amount) {
    counts[index(counter)] += amount;
  }

  public void count(Counter counter) {
    add(counter, 1);
  }

  public void latency(long nanos) {
    long ticks = Math.max(nanos >> 6, 0);
    int shift = Math.max(0, 60 - Long.numberOfLeadingZeros(ticks));
    latencies[Math.min(STEPS * shift + (int) (ticks >> shift), latencies.length - 1)]++;
  }

  public void error(String message) {
    lastError = message;
    lastErrorTime = Instant.now();
  }

  public Status snapshot(Status.State state, String url, int connections) {
    return new Snapshot(
        state,
        url,
        connections,
        LongBuffer.wrap(counts.clone()),
        LongBuffer.wrap(latencies.clone()),
        Optional.ofNullable(lastError),
        Optional.ofNullable(lastErrorTime));
  }

  private record Snapshot(
      State state,
      String url,
      int connections,
      LongBuffer counts,
      LongBuffer latencies,
      Optional<String> lastError,
      Optional<Instant> lastErrorTime)
      implements Status {
    @Override
    public long count(Counter counter) {
      return counts.get(index(counter));
    }

    @Override
    public Duration latency(double percentile) {
      if (!(percentile >= 0 && percentile <= 100)) {
        throw new IllegalArgumentException(
            "percentile " + percentile + " is out of range: allowed 0 to 100");
      }
      long rank =
          Math.max(1, (long) Math.ceil(LongStream.of(latencies.array()).sum() * percentile / 100));
      for (int bucket = 0; bucket < latencies.limit(); bucket++) {
        rank -= latencies.get(bucket);
        if (rank <= 0) {
          int shift = Math.max(0, bucket / STEPS - 1);
          return Duration.ofNanos((2L * (bucket - STEPS * shift) + 1) << (shift + 5));
        }
      }
      return Duration.ZERO;
    }

    @Override
    public String toString() {
      return url + " " + state;
    }
  }
}
