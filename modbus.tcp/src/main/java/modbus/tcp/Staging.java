package modbus.tcp;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.ByteChannel;

/**
 * Native memory between a socket and the core's buffers. The JDK would otherwise look some up for
 * each call, which costs as much as decoding a frame. What does not fit is left to the JDK.
 */
final class Staging {
  private static final int SIZE = 2048;

  private final ByteBuffer direct = ByteBuffer.allocateDirect(SIZE);

  int read(ByteChannel channel, ByteBuffer into) throws IOException {
    if (into.remaining() > SIZE) {
      return channel.read(into);
    }
    int count = channel.read(direct.clear().limit(into.remaining()));
    into.put(direct.flip());
    return count;
  }

  void write(ByteChannel channel, ByteBuffer from) throws IOException {
    if (from.remaining() > SIZE) {
      channel.write(from);
      return;
    }
    int start = from.position();
    from.position(start + channel.write(direct.clear().put(from).flip()));
  }
}
