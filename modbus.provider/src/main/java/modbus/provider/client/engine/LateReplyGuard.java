package modbus.provider.client.engine;

import static java.util.Objects.requireNonNullElse;

import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.IntSupplier;

/** Keeps a new client from taking a reply that was meant for an earlier one on the same link. */
public final class LateReplyGuard {
  private final Map<String, Map<Integer, Long>> byUrl = new HashMap<>();

  private final IntSupplier firstIds;

  public LateReplyGuard() {
    this(LateReplyGuard::randomId);
  }

  /** An id with two equal bytes would hide a device that swaps them. */
  private static int randomId() {
    int id = ThreadLocalRandom.current().nextInt(1, 0xFFFF);
    return id >> 8 == (id & 0xFF) ? id + 1 : id;
  }

  public LateReplyGuard(IntSupplier firstIds) {
    this.firstIds = firstIds;
  }

  /** The earlier client may have been in another process, so only chance keeps the ids apart. */
  int firstId() {
    return firstIds.getAsInt();
  }

  /** Returns until when replies may still come from each unit. */
  synchronized Map<Integer, Long> take(String url) {
    return requireNonNullElse(byUrl.remove(url), new HashMap<>());
  }

  synchronized void leave(String url, Map<Integer, Long> quietUntil, long now) {
    byUrl.putIfAbsent(url, new HashMap<>(quietUntil));
    byUrl.values().removeIf(units -> units.values().stream().allMatch(until -> until <= now));
  }
}
