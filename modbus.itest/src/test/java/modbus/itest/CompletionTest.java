package modbus.itest;

import static modbus.itest.rig.Checks.assertContains;
import static modbus.itest.rig.Checks.await;
import static modbus.itest.rig.Checks.failure;
import static modbus.itest.rig.Checks.port;
import static modbus.itest.rig.Checks.result;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.channels.SocketChannel;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.stream.Stream;
import modbus.api.AbortedException;
import modbus.api.LinkDownException;
import modbus.api.ModbusClient;
import modbus.api.ModbusException;
import modbus.api.Outcome;
import modbus.api.Registers;
import modbus.api.Status;
import modbus.api.Unit;
import modbus.api.request.ReadHoldingRegisters;
import modbus.api.server.ModbusServer;
import modbus.itest.rig.Checks;
import modbus.itest.rig.Far;
import modbus.itest.rig.Osgi;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Every request ends exactly once, and no one's slowness is another's. */
@Tag("osgi")
class CompletionTest {
  @RegisterExtension static final Osgi osgi = new Osgi(true);
  private static final ReadHoldingRegisters READ = new ReadHoldingRegisters(0, 1);

  @Test
  void anInterruptEndsTheWaitAndTellsTheOutcome() throws Exception {
    ServerSocket listener = osgi.closing(Far.listen());
    Unit unit = osgi.client("timeout=60000 port=" + listener.getLocalPort()).unit(1);
    Far device = osgi.closing(Far.of(listener.accept()));
    List<FutureTask<Outcome>> writes = new ArrayList<>();
    List<Thread> threads = new ArrayList<>();
    for (int i = 0; i < 2; i++) {
      writes.add(
          new FutureTask<>(
              () -> {
                Outcome outcome =
                    assertThrows(AbortedException.class, () -> unit.writeRegister(0, 1)).outcome();
                assertTrue(Thread.interrupted());
                return outcome;
              }));
      threads.add(new Thread(writes.get(i)));
      threads.get(i).start();
      if (i == 0) {
        device.expect("tttt 0000 0006 01 06 0000 0001");
      }
    }
    await("the second is queued", () -> threads.get(1).getState() == Thread.State.WAITING);
    threads.forEach(Thread::interrupt);
    assertEquals(
        List.of(Outcome.UNKNOWN, Outcome.NOT_SENT), writes.stream().map(Checks::result).toList());

    Future<Registers> next = unit.sendAsync(READ);
    device.send("tttt 0000 0006 01 06 0000 0001");
    device.expect("tttt 0000 0006 01 03 0000 0001");
    device.send("tttt 0000 0005 01 03 02 0001");
    assertEquals(Registers.of(1), result(next));
  }

  @ParameterizedTest
  @ValueSource(strings = {"reconfigure", "modbus.tcp", "modbus.provider"})
  void pendingRequestsEndWhenTheClientGoes(String how) throws Exception {
    ServerSocket listener = osgi.closing(Far.listen());
    ModbusClient client = osgi.client("timeout=60000 port=" + listener.getLocalPort());
    Future<Outcome> blocking =
        CompletableFuture.supplyAsync(
            () ->
                assertThrows(LinkDownException.class, () -> client.unit(1).writeRegister(0, 1))
                    .outcome());
    osgi.closing(Far.of(listener.accept())).expect("tttt 0000 0006 01 06 0000 0001");
    Future<?> queued = client.unit(1).sendAsync(READ);
    if (how.equals("reconfigure")) {
      osgi.configure(
          "modbus.tcp.client", client.name(), "host=127.0.0.1 port=" + listener.getLocalPort());
    } else {
      osgi.installed(how).stop();
      osgi.installed(how).start();
    }
    assertEquals(Outcome.UNKNOWN, result(blocking));
    assertEquals(Outcome.NOT_SENT, failure(LinkDownException.class, queued).outcome());
    assertEquals(
        Outcome.NOT_SENT,
        failure(LinkDownException.class, client.unit(1).sendAsync(READ)).outcome());
  }

  @Test
  void blockingCallbacksAndTraceListenersStallNoOneElse() throws ModbusException {
    osgi.memory("");
    ModbusServer server = osgi.server("");
    Unit stuck = osgi.client("timeout=20000 connect.delay=300 port=" + port(server)).unit(1);
    Unit other = osgi.client("timeout=20000 port=" + port(server)).unit(1);
    CompletableFuture<Void> release = new CompletableFuture<>();
    osgi.closing(server.trace(frame -> release.join()));
    osgi.closing(() -> release.complete(null));
    Thread test = Thread.currentThread();
    List<CompletableFuture<Void>> blocked =
        Stream.generate(
                () ->
                    stuck
                        .sendAsync(READ)
                        .thenRun(
                            () -> {
                              if (!Thread.currentThread().equals(test)) {
                                release.join();
                              }
                            }))
            .limit(300)
            .toList();
    assertEquals(Registers.of(0), stuck.send(READ));
    for (int i = 0; i < 3000; i++) {
      assertEquals(Registers.of(0), result(other.sendAsync(READ)));
    }
    release.complete(null);
    blocked.forEach(Checks::result);
  }

  @Test
  void aCallbackMayWaitForItsOwnClient() {
    osgi.memory("");
    Unit unit =
        osgi.client("in.flight=4 connect.delay=100 timeout=20000 port=" + port(osgi.server("")))
            .unit(1);
    List<CompletableFuture<Registers>> nested =
        Stream.generate(() -> unit.sendAsync(READ).thenApply(first -> unit.sendAsync(READ).join()))
            .limit(40)
            .toList();
    nested.forEach(second -> assertEquals(Registers.of(0), result(second)));
  }

  @Test
  void aHostThatHangsInConnectDelaysNoOther() throws Exception {
    // With its backlog full, a listener ignores further attempts as a dead host would.
    ServerSocket dead = osgi.closing(new ServerSocket(0, 1, InetAddress.getLoopbackAddress()));
    for (int i = 0; i < 4; i++) {
      ((SocketChannel) osgi.closing(SocketChannel.open()).configureBlocking(false))
          .connect(dead.getLocalSocketAddress());
    }
    ModbusClient hanging =
        osgi.make(
            ModbusClient.class,
            "modbus.tcp.client",
            "host=127.0.0.1 connect.timeout=600000 port=" + dead.getLocalPort());
    osgi.memory("");
    assertEquals(
        Registers.of(0),
        osgi.client("host=localhost port=" + port(osgi.server(""))).unit(1).send(READ));
    assertEquals(Status.State.CONNECTING, hanging.status().state());
    assertContains(
        "took more than 50 ms",
        osgi.client("connect.timeout=50 port=" + dead.getLocalPort()).status().lastError());
  }
}
