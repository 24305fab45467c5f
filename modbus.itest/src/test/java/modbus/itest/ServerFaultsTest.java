package modbus.itest;

import static modbus.itest.rig.Checks.assertContains;
import static modbus.itest.rig.Checks.await;
import static modbus.itest.rig.Checks.failure;
import static modbus.itest.rig.Checks.port;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.SocketChannel;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import modbus.api.DeviceException;
import modbus.api.ModbusClient;
import modbus.api.Registers;
import modbus.api.Status;
import modbus.api.Table;
import modbus.api.request.ReadCoils;
import modbus.api.request.Request;
import modbus.api.server.Caller;
import modbus.api.server.MemoryUnit;
import modbus.api.server.ModbusServer;
import modbus.api.server.UnitHandler;
import modbus.itest.rig.Far;
import modbus.itest.rig.Osgi;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.osgi.framework.ServiceRegistration;

/** A server against clients and handlers that misbehave. */
@Tag("osgi")
class ServerFaultsTest {
  @RegisterExtension static final Osgi osgi = new Osgi(true);
  private static final String ASK = "BEEF 0000 0006 01 03 0000 0002";
  private static final String ANSWER = "BEEF 0000 0007 01 03 04 12345678";

  private MemoryUnit memory;

  @BeforeEach
  void fillMemory() {
    memory = osgi.memory("");
    memory.set(Table.HOLDING_REGISTERS, 0, Registers.of(0x1234, 0x5678));
  }

  private static Far served(ModbusServer server) throws IOException {
    Far client = osgi.closing(Far.dial(server));
    client.send(ASK);
    client.expect(ANSWER);
    return client;
  }

  private static Far onBus(String settings) {
    Pty pty = new Pty(false);
    Far bus = osgi.closing(Far.of(pty));
    osgi.server("device=" + pty.path() + settings);
    return bus;
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "02 03 0000 0002 crc / 02 03 04 00010002 crc /",
        "02 03 0000 0002 crc |/",
        "02 10 0000 0001 02 0007 crc / 02 10 0000 0001 crc /",
        "02 41 0102 crc / 02 C1 01 crc /",
        "02 03 0000 0004 crc / 02 03 08 01060000DEAD11D7 crc /",
        "01 10 0000 007B F6 |/",
        "00 03 0000 0002 crc /",
        "00 FF /"
      })
  void onASharedBusItAnswersOnlyItsOwn(String before) throws IOException {
    Far bus = onBus("");
    bus.send(before + "01 03 0000 0002 crc");
    bus.expect("01 03 04 12345678 crc");
    bus.expectSilence(60);
  }

  @Test
  void unknownFunctionAndWrongByteCountOnRtu() throws IOException {
    Far bus = onBus("");
    bus.send("01 41 010203 crc");
    bus.expect("01 C1 01 crc");
    bus.send("01 10 0064 0002 02 1111 crc");
    bus.expect("01 90 03 crc");
    assertEquals(Registers.of(0, 0), memory.registers(Table.HOLDING_REGISTERS, 100, 2));
  }

  @Test
  void itsOwnEchoIsNoRequest() throws IOException {
    Far bus = onBus(" echo=true");
    bus.send("01 06 0005 0001 crc");
    bus.expect("01 06 0005 0001 crc");
    bus.send("01 06 0005 0001 crc");
    bus.expectSilence(100);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "0001 0007 0006 01 03 0000 0002",
        "0001 0000 0000 01 03",
        "0001 0000 FFFF 01 03",
        "474554202F20485454502F312E310D0A0D0A"
      })
  void notModbus(String bytes) throws IOException {
    ModbusServer server = osgi.server("");
    Far good = served(server);
    Far stranger = osgi.closing(Far.dial(server));
    stranger.send(bytes);
    stranger.expectClose();
    good.send(ASK);
    good.expect(ANSWER);
    assertEquals(1, server.status().count(Status.Counter.MALFORMED_FRAMES));
  }

  @Test
  void deadClientsPileUp() throws IOException {
    ModbusServer server = osgi.server("max.connections=2");
    Far busy = served(server);
    Far idle = served(server);
    busy.send(ASK);
    busy.expect(ANSWER);
    served(server);
    idle.expectClose();
    assertEquals(2, server.status().connections());
  }

  @Test
  void aClientThatClosesItsSendingSideIsStillAnswered() throws IOException {
    osgi.register(
        UnitHandler.class,
        new UnitHandler() {
          @Override
          public int readExceptionStatus(Caller caller) {
            LockSupport.parkNanos(50_000_000);
            return 9;
          }
        },
        Map.of(UnitHandler.UNIT, 7));
    Socket socket = new Socket(InetAddress.getLoopbackAddress(), port(osgi.server("")));
    Far client = osgi.closing(Far.of(socket));
    client.send("0001 0000 0002 07 07");
    socket.shutdownOutput();
    client.expect("0001 0000 0003 07 07 09");
    client.expectClose();
  }

  @Test
  void idleConnectionsAreClosed() throws IOException {
    osgi.closing(Far.dial(osgi.server("idle.close=50"))).expectClose();
  }

  @Test
  void aClientThatNeverReadsIsPausedAndLosesNothing() throws IOException {
    ModbusServer server = osgi.server("");
    SocketChannel flood =
        osgi.closing(SocketChannel.open().setOption(StandardSocketOptions.SO_SNDBUF, 8192));
    flood.connect(new InetSocketAddress(InetAddress.getLoopbackAddress(), port(server)));
    ByteBuffer requests =
        ByteBuffer.wrap(HexFormat.of().parseHex("00010000000601030000007D".repeat(2_000_000)));
    flood.configureBlocking(false);
    AtomicInteger refusals = new AtomicInteger();
    await("the server stops reading", () -> stalled(flood, requests, refusals));
    assertTrue(requests.hasRemaining());
    served(server);
    flood.configureBlocking(true);
    flood.socket().getInputStream().skipNBytes(requests.position() / 12 * 259L);
    assertEquals(requests.position() / 12 + 1, server.status().count(Status.Counter.REQUESTS));
  }

  private static boolean stalled(SocketChannel flood, ByteBuffer requests, AtomicInteger refusals)
      throws IOException {
    refusals.set(flood.write(requests) > 0 ? 0 : refusals.get() + 1);
    return refusals.get() > 40;
  }

  @ParameterizedTest
  @ValueSource(strings = {"throws", "errs", "hangs", "leaves", "mistypes"})
  void aBadHandlerGivesException04AndOthersGoOn(String how) throws Exception {
    CountDownLatch entered = new CountDownLatch(1);
    CompletableFuture<Void> release = new CompletableFuture<>();
    osgi.closing(() -> release.complete(null));
    ServiceRegistration<?> registration =
        osgi.register(
            UnitHandler.class,
            new UnitHandler() {
              @Override
              public CompletableFuture<?> answerLater(Caller caller, Request<?> request) {
                entered.countDown();
                return switch (how) {
                  case "throws" -> throw new IllegalStateException("oops");
                  case "errs" -> throw new NoClassDefFoundError("oops");
                  case "mistypes" -> CompletableFuture.completedFuture("text");
                  default -> CompletableFuture.completedFuture(release.join());
                };
              }
            },
            Map.of(UnitHandler.UNIT, 7));
    ModbusServer server = osgi.server("handler.timeout=" + (how.equals("hangs") ? 300 : 60_000));
    ModbusClient client = osgi.client("in.flight=2 timeout=60000 port=" + port(server));
    Future<?> doomed = client.unit(7).sendAsync(new ReadCoils(0, 1));
    entered.await();
    assertEquals(Registers.of(0x1234), client.unit(1).readHoldingRegisters(0, 1));
    served(server);
    if (how.equals("leaves")) {
      registration.unregister();
    }
    assertEquals(4, failure(DeviceException.class, doomed).code());
    assertContains("the handler of unit 7", server.status().lastError());
  }

  @Test
  void itListensOnLoopbackAndObeysAllow() throws IOException {
    ModbusServer strict = osgi.server("allow=127.0.0.2/31,::1");
    assertContains("tcp://127.0.0.1:", strict.status().url());
    osgi.closing(Far.dial(strict)).expectClose();
    assertContains("not in allow", strict.status().lastError());
    served(osgi.server("allow=127.0.0.0/31"));
  }

  @Test
  void aDoubledDatagramWritesOnce() throws IOException {
    ModbusServer server = osgi.server("protocol=udp");
    DatagramSocket socket = new DatagramSocket();
    socket.connect(InetAddress.getLoopbackAddress(), port(server));
    Far client = osgi.closing(Far.of(socket));
    for (String write :
        List.of(
            "0001 0000 0006 01 06 0000 0001",
            "0002 0000 0006 01 06 0000 0002",
            "0001 0000 0006 01 06 0000 0001")) {
      client.send("FF");
      client.send(write);
      client.expect(write);
    }
    assertEquals(Registers.of(2), memory.registers(Table.HOLDING_REGISTERS, 0, 1));
  }
}
