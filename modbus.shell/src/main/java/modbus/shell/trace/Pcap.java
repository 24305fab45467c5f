package modbus.shell.trace;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import modbus.api.TracedFrame;
import modbus.shell.text.Failure;

/**
 * A capture file. Every frame is shown as Modbus/TCP on port 502 between made-up loopback
 * addresses, which analysers decode with no settings.
 */
final class Pcap implements AutoCloseable {
  private static final int MAGIC = 0xA1B2C3D4;
  private static final int RAW_IP = 101;
  private static final int HEADERS = 40;
  private static final long MAX_BYTES = 1L << 30;
  private static final int MAX_PEERS = 10_000;

  private static final class Conversation {
    final int port;
    int requestBytes = 1;
    int replyBytes = 1;
    int lastId;

    Conversation(int port) {
      this.port = port;
    }
  }

  private final Path file;
  private final OutputStream out;
  private final Map<String, Conversation> conversations = new HashMap<>();
  private long size;

  Pcap(Path file) {
    this.file = file;
    try {
      if (Files.isRegularFile(file) && Files.size(file) > 0 && !isCapture(file)) {
        throw Failure.usage(file + " exists and is not a capture; choose another name");
      }
      out = Files.newOutputStream(file);
    } catch (IOException e) {
      throw Failure.usage(cannotWrite(file, e));
    }
    write(
        ByteBuffer.allocate(24)
            .putInt(MAGIC)
            .putShort((short) 2)
            .putShort((short) 4)
            .putLong(0)
            .putInt(0xFFFF)
            .putInt(RAW_IP));
  }

  private static boolean isCapture(Path file) throws IOException {
    try (InputStream in = Files.newInputStream(file)) {
      return ByteBuffer.wrap(Arrays.copyOf(in.readNBytes(4), 4)).getInt() == MAGIC;
    }
  }

  void add(TracedFrame frame) {
    if (frame.direction() == TracedFrame.Direction.DROPPED) {
      return;
    }
    if (conversations.size() > MAX_PEERS) {
      conversations.clear();
    }
    int nextPort = 40_000 + conversations.size();
    Conversation talk =
        conversations.computeIfAbsent(frame.peer(), peer -> new Conversation(nextPort));
    boolean request = frame.isRequest();
    byte[] pdu = frame.pdu();
    int length = HEADERS + 7 + pdu.length;
    talk.lastId += request ? 1 : 0;
    Instant time = frame.time();
    ByteBuffer packet =
        ByteBuffer.allocate(16 + length)
            .putInt((int) time.getEpochSecond())
            .putInt(time.getNano() / 1000)
            .putInt(length)
            .putInt(length);
    packet
        .putInt(0x4500_0000 | length)
        .putInt(0x4000)
        .putInt(0x4006_0000)
        .putInt(request ? 0x7F00_0001 : 0x7F00_0002)
        .putInt(request ? 0x7F00_0002 : 0x7F00_0001);
    packet
        .putInt(request ? talk.port << 16 | 502 : 502 << 16 | talk.port)
        .putInt(request ? talk.requestBytes : talk.replyBytes)
        .putInt(request ? talk.replyBytes : talk.requestBytes)
        .putInt(0x5018_FFFF)
        .putInt(0);
    write(
        packet
            .putInt((frame.transactionId() < 0 ? talk.lastId : frame.transactionId()) << 16)
            .putShort((short) (pdu.length + 1))
            .put((byte) frame.unit())
            .put(pdu));
    talk.requestBytes += request ? length - HEADERS : 0;
    talk.replyBytes += request ? 0 : length - HEADERS;
  }

  private void write(ByteBuffer bytes) {
    size += bytes.position();
    if (size > MAX_BYTES) {
      throw Failure.failed(file + " has reached its limit of 1 GB");
    }
    try {
      out.write(bytes.array());
    } catch (IOException e) {
      throw Failure.failed(cannotWrite(file, e));
    }
  }

  private static String cannotWrite(Path file, IOException e) {
    return "cannot write "
        + file
        + ": "
        + (e instanceof NoSuchFileException
            ? "no such directory"
            : e instanceof AccessDeniedException ? "permission denied" : e.getMessage());
  }

  @Override
  public void close() {
    try {
      out.close();
    } catch (IOException e) {
      throw Failure.failed(cannotWrite(file, e));
    }
  }
}
