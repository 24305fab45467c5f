package modbus.itest;

import static modbus.itest.rig.Checks.await;
import static modbus.itest.rig.Checks.failure;
import static modbus.itest.rig.Checks.port;
import static modbus.itest.rig.Checks.result;
import static org.junit.jupiter.api.Assertions.assertEquals;

import java.io.IOException;
import java.net.ServerSocket;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.stream.IntStream;
import modbus.api.LinkDownException;
import modbus.api.ModbusClient;
import modbus.api.Outcome;
import modbus.api.Registers;
import modbus.api.ReplyTimeoutException;
import modbus.api.Unit;
import modbus.api.request.ReadHoldingRegisters;
import modbus.api.request.ReadWriteRegisters;
import modbus.api.request.WriteRegister;
import modbus.itest.rig.Checks;
import modbus.itest.rig.Far;
import modbus.itest.rig.Osgi;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A client whose callbacks keep it so busy that their worker reads the replies itself. */
@Tag("osgi")
class BusyClientTest {
  @RegisterExtension static final Osgi osgi = new Osgi(true);
  private static final ReadHoldingRegisters READ = new ReadHoldingRegisters(0, 1);
  private static final String WRITE = "tttt 0000 0006 01 06 0000 0001";

  private ModbusClient client;
  private Far device;
  private String pendingId;
  private volatile CompletableFuture<?> pending;
  private volatile Runnable next = this::write;

  private void write() {
    pending = client.unit(1).sendAsync(new WriteRegister(0, 1));
    var unused = pending.thenRun(() -> next.run());
  }

  /** Leaves a write unanswered, and a worker waiting for its reply. */
  private void getBusy() throws IOException {
    ServerSocket listener = osgi.closing(Far.listen());
    client = osgi.client("in.flight=4 timeout=60000 port=" + listener.getLocalPort());
    device = osgi.closing(Far.of(listener.accept()));
    write();
    device.expect(WRITE);
    await(
        "a worker listens",
        () -> {
          for (int i = 0; i < 100; i++) {
            device.send(WRITE);
            pendingId = device.expect(WRITE);
          }
          device.expectSilence(20);
          return workerListens();
        });
  }

  private static boolean workerListens() {
    return Thread.getAllStackTraces().entrySet().stream()
        .filter(thread -> thread.getKey().getName().equals("modbus-worker"))
        .flatMap(thread -> Arrays.stream(thread.getValue()))
        .anyMatch(frame -> frame.getClassName().equals("modbus.tcp.SocketWire"));
  }

  @ParameterizedTest
  @ValueSource(strings = {"hang-up", "deletion", "modbus.tcp", "modbus.provider"})
  void theWriteEndsInDoubtAndTheWorkerIsFreeAfter(String how) throws Exception {
    getBusy();
    CompletableFuture<Throwable> seenByCallback = pending.handle((nothing, failure) -> failure);
    switch (how) {
      case "hang-up" -> device.close();
      case "deletion" -> osgi.delete("modbus.tcp.client", client.name());
      default -> {
        osgi.installed(how).stop();
        osgi.installed(how).start();
      }
    }
    await("the callback runs", seenByCallback::isDone);
    assertEquals(Outcome.UNKNOWN, ((LinkDownException) seenByCallback.join()).outcome());
    await("the worker is free", () -> !workerListens());
  }

  @Test
  void aBlockingCallerGetsItsReply() throws IOException {
    getBusy();
    FutureTask<Registers> blocking = new FutureTask<>(() -> client.unit(2).send(READ));
    new Thread(blocking).start();
    device.expect("tttt 0000 0006 02 03 0000 0001");
    device.send("tttt 0000 0005 02 03 02 0007");
    assertEquals(Registers.of(7), result(blocking));
    device.send(WRITE.replace("tttt", pendingId));
    device.expect(WRITE);
  }

  @Test
  void aRequestStillTimesOut() throws IOException {
    getBusy();
    failure(
        ReplyTimeoutException.class,
        client.unit(3).withTimeout(Duration.ofMillis(50)).sendAsync(READ));
    device.expect("tttt 0000 0006 03 03 0000 0001");
    device.send(WRITE.replace("tttt", pendingId));
    device.expect(WRITE);
  }

  @Test
  void anotherClientsCallbacksRun() throws IOException {
    osgi.memory("");
    Unit other = osgi.client("timeout=60000 port=" + port(osgi.server(""))).unit(1);
    getBusy();
    Future<Integer> value = other.sendAsync(READ).thenApply(registers -> registers.uint16(0));
    await("the callback runs", value::isDone);
    assertEquals(0, result(value));
    await("the worker is free", () -> !workerListens());
    device.send(WRITE);
    device.expect(WRITE);
  }

  @Test
  void aCallbackThatBlocksDoesNotKeepTheWire() throws IOException {
    getBusy();
    CompletableFuture<Void> release = new CompletableFuture<>();
    osgi.closing(() -> release.complete(null));
    CompletableFuture<Registers> read = new CompletableFuture<>();
    next =
        () -> {
          var unused = client.unit(2).sendAsync(READ).thenAccept(read::complete);
          release.join();
        };
    device.send(WRITE);
    device.expect("tttt 0000 0006 02 03 0000 0001");
    device.send("tttt 0000 0005 02 03 02 0007");
    assertEquals(Registers.of(7), result(read));
  }

  @ParameterizedTest
  @ValueSource(strings = {"tcp", "udp"})
  void eachOfManyChainsGetsItsOwnValues(String protocol) {
    osgi.memory("");
    int port = port(osgi.server("protocol=" + protocol));
    Unit unit =
        osgi.client("in.flight=16 timeout=20000 protocol=" + protocol + " port=" + port).unit(1);
    List<CompletableFuture<Void>> chains =
        IntStream.range(0, 20).mapToObj(address -> new CompletableFuture<Void>()).toList();
    IntStream.range(0, 20).forEach(address -> countDown(unit, address, 2000, chains.get(address)));
    chains.forEach(Checks::result);
  }

  private static void countDown(Unit unit, int address, int left, CompletableFuture<Void> done) {
    Registers value = Registers.of(address * 3000 + left);
    var unused =
        unit.sendAsync(new ReadWriteRegisters(address, 1, address, value))
            .thenAccept(
                read -> {
                  assertEquals(value, read);
                  if (left == 0) {
                    done.complete(null);
                  } else {
                    countDown(unit, address, left - 1, done);
                  }
                })
            .exceptionally(
                failure -> {
                  done.completeExceptionally(failure);
                  return null;
                });
  }
}
