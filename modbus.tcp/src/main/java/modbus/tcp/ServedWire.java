package modbus.tcp;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.SelectionKey;
import java.nio.channels.SocketChannel;
import org.jspecify.annotations.Nullable;

/**
 * A server's plain TCP connection, which can leave the loop for a {@link DedicatedReader} and come
 * back.
 */
final class ServedWire extends SocketWire {
  final SocketChannel socket;
  private volatile @Nullable DedicatedReader dedicated;
  private boolean readable = true;
  private boolean writable;

  /** How many bytes the core was last ready to take, and so is whenever it is dormant. */
  int room;

  ServedWire(EventLoop loop, SelectionKey key, SocketChannel socket) {
    super(loop, key, socket);
    this.socket = socket;
  }

  @Override
  public int read(ByteBuffer into) throws IOException {
    DedicatedReader reader = dedicated;
    if (reader != null) {
      return reader.read(into);
    }
    room = into.remaining();
    return super.read(into);
  }

  @Override
  public boolean write(ByteBuffer from) throws IOException {
    DedicatedReader reader = dedicated;
    return reader == null ? super.write(from) : reader.write(from);
  }

  @Override
  public synchronized void watch(boolean readable, boolean writable) {
    this.readable = readable;
    this.writable = writable;
    if (dedicated == null) {
      super.watch(readable, writable);
    }
  }

  @Override
  public void close() {
    DedicatedReader reader = dedicated;
    if (reader != null) {
      reader.beforeClose(this);
    }
    super.close();
  }

  /** Call on the loop, while the session is dormant. */
  synchronized void leave(DedicatedReader reader) {
    key.cancel();
    dedicated = reader;
  }

  /** Call on the loop, once it has dropped the cancelled key. */
  synchronized void comeBack() throws IOException {
    key = loop.register(socket, 0, (Runnable) key.attachment());
    dedicated = null;
    super.watch(readable, writable);
  }
}
