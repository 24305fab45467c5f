package modbus.common.latency;

import java.util.function.IntToLongFunction;
import java.util.stream.IntStream;

/**
 * A scale on which each doubling of a latency has the same number of buckets.
 *
 * @param steps buckets for each doubling, a power of two
 * @param count buckets in all; the last takes whatever is longer
 */
public record LatencyBuckets(int steps, int count) {
  public int bucketOf(long ticks) {
    int shift = Math.max(0, Long.numberOfLeadingZeros(steps) - Long.numberOfLeadingZeros(ticks));
    return (int) Math.min((long) steps * shift + (ticks >> shift), count - 1);
  }

  /** Returns the middle of the bucket in which a percentile lies, or 0 if nothing was counted. */
  public double percentile(IntToLongFunction counts, double percentile) {
    long total = IntStream.range(0, count).mapToLong(counts).sum();
    long rank = Math.max(1, (long) Math.ceil(total * percentile / 100));
    for (int bucket = 0; bucket < count; bucket++) {
      rank -= counts.applyAsLong(bucket);
      if (rank <= 0) {
        int shift = Math.max(0, bucket / steps - 1);
        return (bucket - steps * shift + 0.5) * (1L << shift);
      }
    }
    return 0;
  }
}
