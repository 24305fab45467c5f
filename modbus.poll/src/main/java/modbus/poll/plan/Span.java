package modbus.poll.plan;

import static java.util.Objects.requireNonNull;

import java.time.Duration;
import java.util.List;
import java.util.stream.IntStream;
import modbus.api.Address;
import modbus.api.poll.Block;
import modbus.api.poll.Point;
import modbus.api.request.Request;
import org.jspecify.annotations.Nullable;

/** A run of a block's points, and the request that reads them. */
public final class Span implements Block {
  /** Positions in the block; {@code to} is the first that is left out. */
  public final int from;

  public final int to;
  public final Request<?> request;

  /** The read of an exponent that the request does not hold, to go before and after it. */
  public final @Nullable Request<?> exponentRequest;

  final int start;
  private final int quantity;
  private final List<Extent> block;
  private final int everyMillis;
  private final boolean narrowed;

  Span(List<Extent> block, int from, int to, int everyMillis, boolean narrowed) {
    this.block = block;
    this.from = from;
    this.to = to;
    this.everyMillis = everyMillis;
    this.narrowed = narrowed;
    Extent first = narrowed ? Extent.alone(block.get(from).point()) : block.get(from);
    start = first.start();
    quantity =
        (narrowed
                ? first.end()
                : block.subList(from, to).stream().mapToInt(Extent::end).max().orElseThrow())
            - start;
    request = address().read(quantity);
    exponentRequest =
        first.exponentApart() ? requireNonNull(first.point().exponent()).request() : null;
  }

  /** Returns another run of the same block. */
  public Span between(int first, int end) {
    return new Span(block, first, end, everyMillis, false);
  }

  /** Returns where it can be cut: at its ends, and between points with different registers. */
  public int[] cuts() {
    return IntStream.rangeClosed(from, to)
        .filter(i -> i == from || i == to || !block.get(i).sameRegisters(block.get(i - 1)))
        .toArray();
  }

  /**
   * Returns two smaller runs. If all its points have the same registers there are none, or just one
   * that no longer reads across to their exponent.
   */
  public List<Span> halves() {
    int[] cuts = cuts();
    int middle = cuts[cuts.length / 2];
    if (cuts.length > 2) {
      return List.of(between(from, middle), between(middle, to));
    }
    return !narrowed && block.get(from).bridges()
        ? List.of(new Span(block, from, to, everyMillis, true))
        : List.of();
  }

  /** Returns it with its exponent in the request again, if that was left out. */
  public Span widened() {
    return narrowed ? between(from, to) : this;
  }

  @Override
  public Address address() {
    return new Address(block.get(from).point().address().table(), start);
  }

  @Override
  public int quantity() {
    return quantity;
  }

  @Override
  public Duration every() {
    return Duration.ofMillis(everyMillis);
  }

  @Override
  public List<Point> points() {
    return block.subList(from, to).stream().<Point>map(Extent::point).toList();
  }
}
