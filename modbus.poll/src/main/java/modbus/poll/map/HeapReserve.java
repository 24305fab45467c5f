package modbus.poll.map;

import java.lang.ref.SoftReference;

/**
 * Memory that the JVM takes back just before it runs out. A map that is too large then stops
 * loading while there is still room for the threads that poll.
 */
final class HeapReserve {
  private static final int MAX_BYTES = 8 << 20;

  private final SoftReference<byte[]> reserve;

  HeapReserve(int fileSize) {
    reserve =
        new SoftReference<>(
            new byte
                [(int)
                    Math.min(
                        8L * fileSize,
                        Math.min(MAX_BYTES, Runtime.getRuntime().maxMemory() / 16))]);
  }

  void check() {
    if (reserve.get() == null) {
      throw new OutOfMemoryError("the heap is nearly full");
    }
  }
}
