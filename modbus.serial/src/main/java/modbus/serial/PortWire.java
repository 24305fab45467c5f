package modbus.serial;

import com.fazecast.jSerialComm.SerialPort;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Queue;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.Executor;
import java.util.concurrent.locks.ReentrantLock;
import modbus.api.transport.Session;
import modbus.api.transport.Wire;
import org.jspecify.annotations.Nullable;

/** An open port. jSerialComm's calls block, so one thread reads and another writes. */
final class PortWire implements Wire {
  private static final int MAX_UNWRITTEN = 16;

  private final SerialPort port;
  private final String device;
  private final Executor writer;
  private final ByteBuffer heard = ByteBuffer.allocate(4096);
  private final Queue<byte[]> unwritten = new ArrayBlockingQueue<>(MAX_UNWRITTEN);
  private final ReentrantLock writing = new ReentrantLock();
  private volatile @Nullable Thread aboutToFlush;
  private volatile boolean failed;
  private volatile boolean closed;

  PortWire(SerialPort port, String device, Executor writer) {
    this.port = port;
    this.device = device;
    this.writer = writer;
  }

  /** Reads until the wire is closed. */
  void readOn(Session session) {
    byte[] chunk = new byte[1024];
    while (!closed) {
      int count = port.readBytes(chunk, chunk.length);
      failed |= count < 0;
      if (count > 0) {
        // What finds no room is lost, as in a UART's overrun, and the checksum tells.
        synchronized (heard) {
          heard.put(chunk, 0, Math.min(count, heard.remaining()));
        }
      }
      if (count > 0 || failed) {
        session.poll();
      }
      if (count < 0) {
        return;
      }
    }
  }

  @Override
  public int read(ByteBuffer into) throws IOException {
    synchronized (heard) {
      int count = Math.min(heard.position(), into.remaining());
      if (count == 0 && failed) {
        throw gone();
      }
      into.put(heard.array(), 0, count);
      heard.flip().position(count).compact();
      return count;
    }
  }

  @Override
  public boolean write(ByteBuffer from) throws IOException {
    byte[] bytes = new byte[from.remaining()];
    from.get(bytes);
    if (failed || !unwritten.offer(bytes)) {
      throw gone();
    }
    if (!Thread.currentThread().equals(aboutToFlush)) {
      writer.execute(this::flush);
    }
    return true;
  }

  /** For the writer's threads: this saves a thread switch at the end of each silent interval. */
  void pollAndFlush(Session session) {
    aboutToFlush = Thread.currentThread();
    try {
      session.poll();
    } finally {
      aboutToFlush = null;
      flush();
    }
  }

  /**
   * Writes what waits, unless another thread is at it. A port that is stuck thus holds one thread
   * at most.
   */
  private void flush() {
    while (!unwritten.isEmpty() && writing.tryLock()) {
      try {
        byte[] bytes = unwritten.poll();
        if (bytes != null && !closed && port.writeBytes(bytes, bytes.length) != bytes.length) {
          failed = true;
        }
      } finally {
        writing.unlock();
      }
    }
  }

  @Override
  public void watch(boolean readable, boolean writable) {}

  @Override
  public void close() {
    closed = true;
  }

  private IOException gone() {
    return new IOException(device + " has stopped working; was it unplugged?");
  }
}
