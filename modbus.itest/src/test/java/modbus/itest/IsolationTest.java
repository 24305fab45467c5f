package modbus.itest;

import static java.util.concurrent.TimeUnit.SECONDS;
import static modbus.itest.rig.Checks.assertRefused;
import static modbus.itest.rig.Checks.await;
import static modbus.itest.rig.Checks.failure;
import static modbus.itest.rig.Checks.port;
import static modbus.itest.rig.Checks.result;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import modbus.api.DeviceException;
import modbus.api.ModbusClient;
import modbus.api.Registers;
import modbus.api.Unit;
import modbus.api.poll.PolledDevice;
import modbus.api.request.ReadHoldingRegisters;
import modbus.api.request.WriteRegister;
import modbus.api.server.Caller;
import modbus.api.server.ModbusServer;
import modbus.api.server.UnitHandler;
import modbus.api.transport.Protocol;
import modbus.itest.rig.Checks;
import modbus.itest.rig.Osgi;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Other bundles' code that blocks holds up nothing but itself. */
@Tag("osgi")
class IsolationTest {
  @RegisterExtension static final Osgi osgi = new Osgi(true);

  private static final ReadHoldingRegisters READ = new ReadHoldingRegisters(0, 1);

  @TempDir Path directory;
  private final CompletableFuture<Void> release = new CompletableFuture<>();
  private final AtomicInteger blocked = new AtomicInteger();

  @AfterEach
  void unblock() {
    release.complete(null);
  }

  private void block() {
    blocked.incrementAndGet();
    release.join();
  }

  @Test
  void pollsHandlersAndGatewaysGoOnWhileEveryCallbackThreadIsBlocked() throws Exception {
    osgi.register(
        UnitHandler.class,
        new UnitHandler() {
          @Override
          public Registers readHoldingRegisters(Caller caller, int address, int quantity) {
            return Registers.of(7);
          }
        },
        Map.of(UnitHandler.UNIT, 1, UnitHandler.SERVER, "back"));

    osgi.configure("modbus.tcp.server", "back", "port=0");
    int port = port(osgi.service(ModbusServer.class, "back"));
    ModbusClient client = null;
    for (int i = 0; i < 33; i++) {
      client = osgi.client("timeout=20000 connect.delay=200 port=" + port);
      for (int k = 0; k < 9; k++) {
        var unused = client.unit(1).sendAsync(READ).thenRun(this::blockOffTheTest);
      }
    }
    await("all threads are taken", () -> blocked.get() == 256);

    Instant since = Instant.now();
    PolledDevice device =
        osgi.make(
            PolledDevice.class,
            "modbus.poll",
            "every=20 client="
                + client.name()
                + " map="
                + Files.writeString(directory.resolve("map.csv"), "name,address\na,0\n"));
    await("polling goes on", () -> device.cycles() > 5 && device.sample("a").good());
    assertTrue(device.sample("a").time().isAfter(since));
    ModbusServer front = osgi.server("");
    osgi.configure(
        "modbus.gateway", "through", "server=" + front.name() + " client=" + client.name());
    Unit behind = osgi.client("timeout=20000 port=" + port(front)).unit(1);
    assertEquals(Registers.of(7), behind.send(READ));
    assertEquals(
        7, behind.sendAsync(READ).thenApply(registers -> registers.uint16(0)).get(20, SECONDS));
  }

  private void blockOffTheTest() {
    if (Thread.currentThread().getName().startsWith("modbus-")) {
      block();
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"thenApply", "thenCompose", "allOf"})
  void callbacksMayWaitForTheirOwnClientInAnyWay(String how) {
    osgi.memory("");
    Unit unit =
        osgi.client("connect.delay=200 timeout=20000 port=" + port(osgi.server(""))).unit(1);
    Supplier<CompletableFuture<?>> inner =
        () ->
            switch (how) {
              case "thenApply" -> unit.sendAsync(READ).thenApply(Registers::size);
              case "thenCompose" -> unit.sendAsync(READ).thenCompose(first -> unit.sendAsync(READ));
              default -> CompletableFuture.allOf(unit.sendAsync(READ), unit.sendAsync(READ));
            };
    Stream.generate(() -> unit.sendAsync(READ).thenRun(() -> inner.get().join()))
        .limit(40)
        .toList()
        .forEach(Checks::result);
  }

  @Test
  void lookUpsThatHangDelayNoOtherLookUpAndNoCallback() {
    Protocol protocol = osgi.service(Protocol.class, null);
    IntStream.range(0, 300).forEach(i -> protocol.executor().execute(this::block));
    await("all have begun", () -> blocked.get() == 300);
    osgi.memory("");
    Unit unit = osgi.client("host=localhost timeout=20000 port=" + port(osgi.server(""))).unit(1);
    assertEquals(Registers.of(0), result(unit.sendAsync(READ)));
  }

  @Test
  void aHandlerThatIsLateKeepsItsTurn() throws Exception {
    List<Integer> written = new CopyOnWriteArrayList<>();
    osgi.register(
        UnitHandler.class,
        new UnitHandler() {
          @Override
          public void writeRegisters(Caller caller, int address, Registers values) {
            if (values.uint16(0) == 1) {
              block();
            }
            written.add(values.uint16(0));
          }
        },
        Map.of(UnitHandler.UNIT, 1));
    Unit unit =
        osgi.client("in.flight=2 timeout=20000 port=" + port(osgi.server("handler.timeout=500")))
            .unit(1);
    Future<?> late = unit.sendAsync(new WriteRegister(0, 1));
    Future<?> behind = unit.sendAsync(new WriteRegister(0, 2));
    assertEquals(4, failure(DeviceException.class, late).code());
    assertEquals(6, failure(DeviceException.class, behind).code());
    assertRefused(6, unit, new WriteRegister(0, 3));
    release.complete(null);
    await(
        "it is served again",
        () ->
            unit.sendAsync(new WriteRegister(0, 4))
                .handle((done, failure) -> failure == null)
                .get());
    assertEquals(List.of(1, 4), written);
  }
}
