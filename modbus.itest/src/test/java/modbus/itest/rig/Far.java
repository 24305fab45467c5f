package modbus.itest.rig;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.EOFException;
import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.SocketAddress;
import java.net.SocketTimeoutException;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.HexFormat;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import modbus.api.Endpoint;
import modbus.itest.Pty;

/**
 * The far end of a socket or serial line, which a test plays by hand. In its hex, {@code crc} is
 * the right CRC of the frame so far, {@code /} starts another frame, {@code |} is a pause of 16 ms,
 * and {@code tttt} is the last transaction id heard, or {@code ssss} with its bytes swapped.
 */
public abstract class Far implements AutoCloseable {
  private final Deque<Byte> heard = new ArrayDeque<>();
  private String id = "0000";

  protected abstract byte[] read(int millis) throws IOException;

  public abstract void write(byte[] bytes) throws IOException;

  @Override
  public abstract void close() throws IOException;

  public static Far of(Pty pty) {
    return new Far() {
      @Override
      protected byte[] read(int millis) {
        return pty.read(millis);
      }

      @Override
      public void write(byte[] bytes) {
        pty.write(bytes);
      }

      @Override
      public void close() {
        pty.close();
      }
    };
  }

  public static Far of(Socket socket) throws IOException {
    socket.setTcpNoDelay(true);
    return new Far() {
      @Override
      protected byte[] read(int millis) throws IOException {
        byte[] bytes = new byte[4096];
        socket.setSoTimeout(millis);
        try {
          int count = socket.getInputStream().read(bytes);
          if (count < 0) {
            throw new EOFException();
          }
          return Arrays.copyOf(bytes, count);
        } catch (SocketTimeoutException silence) {
          return new byte[0];
        }
      }

      @Override
      public void write(byte[] bytes) throws IOException {
        socket.getOutputStream().write(bytes);
      }

      @Override
      public void close() throws IOException {
        socket.close();
      }
    };
  }

  /** Unless it is connected, the socket answers whoever sent last. */
  public static Far of(DatagramSocket socket) {
    return new Far() {
      private SocketAddress sender = socket.getRemoteSocketAddress();

      @Override
      protected byte[] read(int millis) throws IOException {
        DatagramPacket packet = new DatagramPacket(new byte[4096], 4096);
        socket.setSoTimeout(millis);
        try {
          socket.receive(packet);
        } catch (SocketTimeoutException silence) {
          return new byte[0];
        }
        sender = packet.getSocketAddress();
        return Arrays.copyOf(packet.getData(), packet.getLength());
      }

      @Override
      public void write(byte[] bytes) throws IOException {
        socket.send(new DatagramPacket(bytes, bytes.length, sender));
      }

      @Override
      public void close() {
        socket.close();
      }
    };
  }

  public static Far dial(Endpoint server) throws IOException {
    return of(new Socket(InetAddress.getLoopbackAddress(), Checks.port(server)));
  }

  public static ServerSocket listen() throws IOException {
    ServerSocket listener = new ServerSocket(0, 50, InetAddress.getLoopbackAddress());
    listener.setSoTimeout(30_000);
    return listener;
  }

  /** Waits for exactly these bytes, and returns the transaction id that they start with. */
  public String expect(String hex) throws IOException {
    byte[] actual = take(bytes(hex).length);
    id = hex.startsWith("tttt") ? HexFormat.of().formatHex(actual, 0, 2) : id;
    assertEquals(HexFormat.of().formatHex(bytes(hex)), HexFormat.of().formatHex(actual));
    return id;
  }

  public byte[] take(int count) throws IOException {
    while (heard.size() < count) {
      assertTrue(listenFor(30_000), "only " + heard + " came");
    }
    byte[] bytes = new byte[count];
    for (int i = 0; i < count; i++) {
      bytes[i] = heard.remove();
    }
    return bytes;
  }

  public void expectSilence(int millis) throws IOException {
    listenFor(millis);
    assertEquals(List.of(), List.copyOf(heard));
  }

  public void expectClose() {
    assertThrows(IOException.class, () -> listenFor(30_000));
    assertEquals(List.of(), List.copyOf(heard));
  }

  public void send(String hex) throws IOException {
    byte[] all = bytes(hex);
    int from = 0;
    for (String part : hex.split("\\|", -1)) {
      LockSupport.parkNanos(from == 0 ? 0 : MILLISECONDS.toNanos(16));
      int size = part.replace("crc", "0000").replaceAll("[ /]", "").length() / 2;
      write(Arrays.copyOfRange(all, from, from + size));
      from += size;
    }
  }

  private boolean listenFor(int millis) throws IOException {
    byte[] bytes = read(millis);
    for (byte octet : bytes) {
      heard.add(octet);
    }
    return bytes.length > 0;
  }

  private byte[] bytes(String hex) {
    StringBuilder digits = new StringBuilder();
    for (String frame :
        hex.replace("tttt", id)
            .replace("ssss", id.substring(2) + id.substring(0, 2))
            .replaceAll("[ |]", "")
            .split("/", -1)) {
      int crc = 0xFFFF;
      for (byte octet : HexFormat.of().parseHex(frame.replaceAll("crc.*", ""))) {
        crc ^= octet & 0xFF;
        for (int bit = 0; bit < 8; bit++) {
          crc = crc >> 1 ^ (crc & 1) * 0xA001;
        }
      }
      digits.append(frame.replace("crc", String.format("%02x%02x", crc & 0xFF, crc >> 8)));
    }
    return HexFormat.of().parseHex(digits);
  }
}
