package modbus.provider;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import modbus.api.Endpoint;
import modbus.api.ModbusClient;
import modbus.api.config.Settings;
import modbus.api.server.ModbusServer;
import modbus.api.server.UnitHandler;
import modbus.api.transport.ClientSession;
import modbus.api.transport.Clock;
import modbus.api.transport.Link;
import modbus.api.transport.ServerSession;
import modbus.api.transport.Session;
import modbus.api.transport.Wire;
import modbus.common.log.Log;
import modbus.provider.checksum.Crc16;
import modbus.provider.checksum.Lrc;
import modbus.provider.client.engine.LateReplyGuard;
import modbus.provider.framing.AsciiFraming;
import modbus.provider.framing.Framings;
import modbus.provider.framing.MbapFraming;
import modbus.provider.framing.RtuFraming;
import org.osgi.framework.Constants;

/** The core on a wire and a clock that the test works by hand. */
final class Rig implements Link, Clock, Wire, Log, AutoCloseable {
  final List<String> logged = new CopyOnWriteArrayList<>();
  final Framings framings = new Framings();
  final Core core;
  final ByteArrayOutputStream written = new ByteArrayOutputStream();
  Medium medium = Medium.SERIAL;
  long characterNanos;
  long time = 1;
  int attempts;
  Runnable onOpen = () -> {};
  boolean closed;
  Session session;
  ClientSession client;
  private ByteBuffer input = ByteBuffer.allocate(0);
  private long alarm = Long.MAX_VALUE;

  Rig() {
    Map.of("rtu", new RtuFraming(), "ascii", new AsciiFraming(), "mbap", new MbapFraming())
        .forEach((name, framing) -> framings.addFraming(framing, Map.of(Endpoint.NAME, name)));
    Map.of("crc16", new Crc16(), "lrc", new Lrc())
        .forEach((name, checksum) -> framings.addChecksum(checksum, Map.of(Endpoint.NAME, name)));
    core = new Core(framings, new LateReplyGuard(() -> 1), this);
  }

  ModbusClient unconnectedClient(Map<String, ?> values) {
    client = core.client(new Settings("test", List.of(), values), this, this);
    session = client;
    client.poll();
    return client.client();
  }

  ModbusClient client(Map<String, ?> values) {
    ModbusClient made = unconnectedClient(values);
    client.connected(this);
    pass(50_000_000);
    return made;
  }

  ModbusServer server(Map<String, ?> values, int unit, UnitHandler handler) {
    core.addHandler(handler, Map.of(UnitHandler.UNIT, unit, Constants.SERVICE_ID, 1L));
    ServerSession server = core.server(new Settings("test", List.of(), values), this, this);
    session = server.accept(this, this, "peer", null, true);
    return server.server();
  }

  void hear(byte[] bytes) {
    input = ByteBuffer.wrap(bytes);
    do {
      session.poll();
    } while (input.hasRemaining() && !closed);
  }

  /** Lets time pass, ringing the alarm on the way. */
  void pass(long nanos) {
    long end = time + nanos;
    for (int rings = 0; alarm <= end; rings++) {
      assertTrue(rings < 1000, "the alarm spins");
      time = Math.max(time, alarm);
      alarm = Long.MAX_VALUE;
      session.poll();
    }
    time = end;
  }

  byte[] take() {
    byte[] bytes = written.toByteArray();
    written.reset();
    return bytes;
  }

  static byte[] bytes(String frame) {
    return frame.startsWith(":")
        ? (frame + "\r\n").getBytes(US_ASCII)
        : HexFormat.of().parseHex(frame.replace(" ", ""));
  }

  @Override
  public Medium medium() {
    return medium;
  }

  @Override
  public String url(String framing) {
    return framing + ":test";
  }

  @Override
  public long characterNanos() {
    return characterNanos;
  }

  @Override
  public void open() {
    attempts++;
    onOpen.run();
  }

  @Override
  public long now() {
    return time;
  }

  @Override
  public void wakeAt(long when) {
    alarm = when;
  }

  @Override
  public int read(ByteBuffer into) {
    int count = Math.min(input.remaining(), into.remaining());
    into.put(input.array(), input.position(), count);
    input.position(input.position() + count);
    return count;
  }

  @Override
  public boolean write(ByteBuffer from) {
    written.write(from.array(), from.position(), from.remaining());
    from.position(from.limit());
    return true;
  }

  @Override
  public void watch(boolean readable, boolean writable) {}

  @Override
  public void info(String message) {
    logged.add(message);
  }

  @Override
  public void warn(String message) {
    logged.add(message);
  }

  @Override
  public void close() {
    closed = true;
  }
}
