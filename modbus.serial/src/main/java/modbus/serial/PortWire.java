package modbus.serial;

import com.fazecast.jSerialComm.SerialPort;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicInteger;
import modbus.api.transport.Session;
import modbus.api.transport.Wire;

/** An open port. jSerialComm's calls block, so one thread reads and another writes. */
final class PortWire implements Wire {
  private static final int MAX_UNWRITTEN = 16;

  private final SerialPort port;
  private final String device;
  private final Executor writer;
  private final ByteBuffer heard = ByteBuffer.allocate(4096);
  private final AtomicInteger unwritten = new AtomicInteger();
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
    if (failed || unwritten.incrementAndGet() > MAX_UNWRITTEN) {
      throw gone();
    }
    byte[] bytes = new byte[from.remaining()];
    from.get(bytes);
    writer.execute(
        () -> {
          if (!closed && port.writeBytes(bytes, bytes.length) != bytes.length) {
            failed = true;
          }
          unwritten.decrementAndGet();
        });
    return true;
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
