package modbus.itest;

import static modbus.itest.rig.Checks.await;
import static modbus.itest.rig.Checks.port;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.StandardSocketOptions;
import java.nio.channels.SocketChannel;
import java.util.HexFormat;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import modbus.api.Registers;
import modbus.api.Status;
import modbus.api.Table;
import modbus.api.server.Caller;
import modbus.api.server.ModbusServer;
import modbus.api.server.UnitHandler;
import modbus.itest.rig.Far;
import modbus.itest.rig.Osgi;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A connection that is busy enough to get a thread of its own is served like any other. */
@Tag("osgi")
class BusyServerTest {
  @RegisterExtension static final Osgi osgi = new Osgi(true);
  private static final String ASK = "BEEF 0000 0006 01 03 0000 0002";
  private static final String ANSWER = "BEEF 0000 0007 01 03 04 12345678";

  private ModbusServer server;
  private SocketChannel socket;
  private Far client;

  private void start(String settings) throws IOException {
    osgi.memory("").set(Table.HOLDING_REGISTERS, 0, Registers.of(0x1234, 0x5678));
    server = osgi.server(settings);
    socket =
        SocketChannel.open(new InetSocketAddress(InetAddress.getLoopbackAddress(), port(server)));
    client = osgi.closing(Far.of(socket.socket()));
    getBusy();
  }

  private void getBusy() {
    await(
        "the connection has a thread",
        () -> {
          for (int i = 0; i < 100; i++) {
            ask(client);
          }
          return hasThread();
        });
  }

  private static void ask(Far far) throws IOException {
    far.send(ASK);
    far.expect(ANSWER);
  }

  private Stream<Thread> busyThreads() {
    return Thread.getAllStackTraces().keySet().stream()
        .filter(thread -> thread.getName().endsWith(server.name() + "-busy"));
  }

  private boolean hasThread() {
    return busyThreads().findAny().isPresent();
  }

  @Test
  void aRequestInPiecesIsAnsweredAndTheThreadComesAgain() throws IOException {
    start("");
    for (int i = 0; i < 3; i++) {
      client.send(ASK + "BEEF 0000");
      client.expect(ANSWER);
      await("the thread ends", () -> !hasThread());
      client.send("0006 01 03 0000 0002");
      client.expect(ANSWER);
      getBusy();
    }
  }

  @Test
  void aHandlerThatTakesItsTimeIsHeard() throws IOException {
    CompletableFuture<Integer> status = new CompletableFuture<>();
    osgi.closing(() -> status.complete(0));
    osgi.register(
        UnitHandler.class,
        new UnitHandler() {
          @Override
          public int readExceptionStatus(Caller caller) {
            return status.join();
          }
        },
        Map.of(UnitHandler.UNIT, 7));
    start("handler.timeout=60000");
    client.send("0001 0000 0002 07 07");
    ask(client);
    status.complete(9);
    client.expect("0001 0000 0003 07 07 09");
    // A quick answer races with the connection's return to the loop.
    for (int i = 0; i < 10; i++) {
      getBusy();
      client.send("0002 0000 0002 07 07");
      client.expect("0002 0000 0003 07 07 09");
    }
  }

  @Test
  void aHandlersInterruptClosesNothing() throws IOException {
    osgi.register(
        UnitHandler.class,
        new UnitHandler() {
          @Override
          public boolean neverBlocks() {
            return true;
          }

          @Override
          public int readExceptionStatus(Caller caller) {
            Thread.currentThread().interrupt();
            return 9;
          }
        },
        Map.of(UnitHandler.UNIT, 7));
    start("");
    client.send("0001 0000 0002 07 07");
    client.expect("0001 0000 0003 07 07 09");
    ask(client);
  }

  @Test
  void aWriteIsConfirmedThoughRubbishAfterItEndsTheConnection() throws IOException {
    start("");
    client.send("0001 0000 0006 01 06 0005 0007 / 474554202F20485454502F312E31");
    client.expect("0001 0000 0006 01 06 0005 0007");
    client.expectClose();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"hangs up", "resets", "idles", "is evicted", "loses its server", "is interrupted"})
  void theThreadEndsWithAConnectionThat(String how) throws IOException {
    start(how.equals("idles") ? "idle.close=2000" : "max.connections=1");
    switch (how) {
      case "hangs up" -> socket.shutdownOutput();
      case "resets" -> socket.setOption(StandardSocketOptions.SO_LINGER, 0).close();
      case "is evicted" -> Far.dial(server).close();
      case "loses its server" -> {
        osgi.delete("modbus.tcp.server", server.name());
        assertFalse(hasThread());
      }
      case "is interrupted" -> busyThreads().forEach(Thread::interrupt);
      default -> {}
    }
    client.expectClose();
    await("all is released", () -> !hasThread() && server.status().connections() == 0);
  }

  @Test
  void oneThatStopsReadingStallsNoOtherAndLosesNothing() throws IOException {
    start("");
    long before = server.status().count(Status.Counter.REQUESTS);
    // Each read holds whole requests, so the thread keeps the connection until its write blocks.
    byte[] requests = HexFormat.of().parseHex("00010000000601030000007D".repeat(8));
    int sent = 0;
    for (long since = System.nanoTime(); System.nanoTime() - since < 500_000_000; ) {
      if (server.status().count(Status.Counter.REQUESTS) == before + sent) {
        assertTrue(sent < 1_000_000, "the server never stops reading");
        client.write(requests);
        sent += 8;
        since = System.nanoTime();
      }
    }
    assertTrue(hasThread());
    ask(osgi.closing(Far.dial(server)));
    socket.socket().getInputStream().skipNBytes(sent * 259L);
    ask(client);
    assertEquals(before + sent + 2, server.status().count(Status.Counter.REQUESTS));
  }
}
