package modbus.itest;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static modbus.itest.rig.Checks.assertContains;
import static modbus.itest.rig.Checks.assertRefused;
import static modbus.itest.rig.Checks.await;
import static modbus.itest.rig.Checks.failure;
import static modbus.itest.rig.Checks.port;
import static modbus.itest.rig.Checks.result;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import modbus.api.Bits;
import modbus.api.ModbusClient;
import modbus.api.ModbusException;
import modbus.api.Registers;
import modbus.api.ReplyTimeoutException;
import modbus.api.Status;
import modbus.api.Table;
import modbus.api.Unit;
import modbus.api.request.Diagnostics;
import modbus.api.request.FileRange;
import modbus.api.request.FileRecords;
import modbus.api.request.GetCommEventCounter;
import modbus.api.request.GetCommEventLog;
import modbus.api.request.MaskWriteRegister;
import modbus.api.request.RawRequest;
import modbus.api.request.ReadCoils;
import modbus.api.request.ReadDeviceIdentification;
import modbus.api.request.ReadExceptionStatus;
import modbus.api.request.ReadFifoQueue;
import modbus.api.request.ReadFileRecords;
import modbus.api.request.ReadHoldingRegisters;
import modbus.api.request.ReadInputRegisters;
import modbus.api.request.ReadWriteRegisters;
import modbus.api.request.ReportServerId;
import modbus.api.request.Request;
import modbus.api.request.WriteFileRecords;
import modbus.api.server.Caller;
import modbus.api.server.MemoryUnit;
import modbus.api.server.UnitHandler;
import modbus.itest.rig.Checks;
import modbus.itest.rig.Osgi;
import modbus.itest.rig.Pki;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.CsvSource;
import org.osgi.framework.ServiceRegistration;

/** One suite, over every framing on every transport. */
@Tag("osgi")
@ParameterizedClass
@CsvSource({
  "mbap,tcp",
  "rtu,tcp",
  "ascii,tcp",
  "mbap,udp",
  "rtu,udp",
  "ascii,udp",
  "mbap,tls",
  "rtu,tls",
  "ascii,tls",
  "mbap,serial",
  "rtu,serial",
  "ascii,serial"
})
class BehaviourTest {
  @RegisterExtension static final Osgi osgi = new Osgi(true);
  private static String tls;

  @Parameter(0)
  String framing;

  @Parameter(1)
  String transport;

  private ModbusClient client;
  private MemoryUnit memory;
  private Unit unit;

  @BeforeAll
  static void makeCertificates(@TempDir Path directory) throws Exception {
    tls = new Pki(directory).settings("operator");
  }

  @BeforeEach
  void connect() {
    memory = osgi.memory("holding.registers=1000");
    String shared =
        "framing="
            + framing
            + " pdu.limit=600 baud=115200 timeout=10000 "
            + (transport.equals("tls") ? tls : "protocol=" + transport);
    if (transport.equals("serial")) {
      NullModem cable = osgi.closing(new NullModem());
      osgi.server(shared + " device=" + cable.left());
      client = osgi.client(shared + " device=" + cable.right());
    } else {
      client = osgi.client(shared + " in.flight=8 port=" + port(osgi.server(shared)));
    }
    unit = client.unit(1);
  }

  @Test
  void everyFunctionOfTheMemoryUnit() throws ModbusException {
    Registers most = Registers.of(IntStream.range(0, 123).map(i -> i * 523).toArray());
    unit.writeRegisters(10, most);
    unit.writeRegister(133, -1);
    assertEquals(most.concat(Registers.of(0xFFFF, 0)), unit.readHoldingRegisters(10, 125));
    unit.writeCoils(65533, Bits.of(true, false, false));
    unit.writeCoil(65535, true);
    assertEquals(Bits.of(true, false, true), unit.readCoils(65533, 3));
    memory.set(Table.INPUT_REGISTERS, 5, Registers.of(55));
    memory.set(Table.DISCRETE_INPUTS, 1999, Bits.of(true));
    memory.set(Table.COILS, 0, Bits.of(true, true));
    assertEquals(Registers.of(55), unit.readInputRegisters(5, 1));
    assertTrue(unit.readDiscreteInputs(0, 2000).get(1999));
    assertEquals(3, unit.send(new ReadExceptionStatus()));
    assertEquals(
        Registers.of(2, 0x12),
        unit.send(new ReadWriteRegisters(0, 2, 0, Registers.of(2, 0x12, 9))));
    unit.send(new MaskWriteRegister(1, 0xF2, 0x25));
    assertEquals(Registers.of(0x17, 9), unit.send(new ReadFifoQueue(0)));
    unit.send(new WriteFileRecords(List.of(new FileRecords(4, 9998, Registers.of(7, 8)))));
    assertEquals(
        List.of(Registers.of(0, 7, 8), Registers.of(0)),
        unit.send(new ReadFileRecords(List.of(new FileRange(4, 9997, 3), new FileRange(5, 0, 1)))));
    assertContains("Memory unit", new String(unit.send(new ReportServerId()), ISO_8859_1));
    assertEquals(
        Registers.of(1, 2, 3),
        unit.send(new Diagnostics(Diagnostics.RETURN_QUERY_DATA, Registers.of(1, 2, 3))));
    assertEquals(16, unit.send(new GetCommEventCounter()).eventCount());
    assertEquals(18, unit.send(new GetCommEventLog()).messageCount());
    assertRefused(2, unit, new ReadHoldingRegisters(999, 2));
    assertRefused(1, unit, new RawRequest(0x41, new byte[] {1}));
  }

  @Test
  void aHandlerOfAnotherBundleComesAndGoes() throws ModbusException {
    Map<Integer, String> objects =
        IntStream.of(0, 1, 2, 5, 0x80, 0xFF)
            .boxed()
            .collect(Collectors.toMap(id -> id, id -> ("object " + id).repeat(12)));
    ServiceRegistration<?> registration =
        osgi.register(
            UnitHandler.class,
            new UnitHandler() {
              @Override
              public Map<Integer, String> identification(Caller caller) {
                return objects;
              }

              @Override
              public byte[] vendorFunction(Caller caller, RawRequest request) {
                return Arrays.copyOf(request.data(), 599);
              }

              @Override
              public CompletableFuture<?> answerLater(Caller caller, Request<?> request) {
                return request instanceof ReadInputRegisters
                    ? CompletableFuture.supplyAsync(
                        () -> Registers.of(caller.unit()),
                        CompletableFuture.delayedExecutor(10, MILLISECONDS))
                    : null;
              }
            },
            Map.of(UnitHandler.UNIT, 247));
    Unit other = client.unit(247);
    assertEquals(
        objects,
        other.readDeviceIdentification(ReadDeviceIdentification.Category.EXTENDED).objects());
    assertEquals(
        Set.of(0, 1, 2, 5),
        result(other.readDeviceIdentificationAsync(ReadDeviceIdentification.Category.REGULAR))
            .objects()
            .keySet());
    byte[] data = new byte[500];
    new Random(1).nextBytes(data);
    assertArrayEquals(Arrays.copyOf(data, 599), other.send(new RawRequest(100, data)));
    assertEquals(Registers.of(247), other.readInputRegisters(0, 1));
    assertRefused(1, other, new ReadCoils(0, 1));

    registration.unregister();
    if (bus()) {
      failure(
          ReplyTimeoutException.class,
          other.withTimeout(Duration.ofMillis(50)).sendAsync(new ReadCoils(0, 1)));
    } else {
      assertRefused(0x0A, other, new ReadCoils(0, 1));
    }
    assertEquals(Registers.of(0), unit.readHoldingRegisters(0, 1));
  }

  @Test
  void unitZeroIsBroadcastOnABusAndTheOnlyUnitElsewhere() throws ModbusException {
    List<String> writes = new CopyOnWriteArrayList<>();
    osgi.closing(memory.watch(write -> writes.add(write.address() + " " + write.registers())));
    client.unit(0).writeRegister(3, 33);
    await("the write", () -> writes.equals(List.of("hr:3 [33]")));
    if (bus()) {
      assertThrows(IllegalArgumentException.class, () -> client.unit(0).readCoils(0, 1));
    }
    assertEquals(Registers.of(33), client.unit(bus() ? 1 : 255).readHoldingRegisters(3, 1));
  }

  @Test
  void threadsAndUnitsShareOneClient() {
    osgi.memory("unit=2");
    List<CompletableFuture<Void>> threads =
        IntStream.range(0, 6)
            .mapToObj(
                thread ->
                    CompletableFuture.runAsync(
                        () -> {
                          Unit own = client.unit(1 + thread % 2);
                          for (int i = 0; i < 15; i++) {
                            Request<Registers> request =
                                new ReadWriteRegisters(
                                    thread, 1, thread, Registers.of(100 * thread + i));
                            assertEquals(
                                Registers.of(100 * thread + i),
                                thread < 2
                                    ? result(own.sendAsync(request))
                                    : org.junit.jupiter.api.Assertions.assertDoesNotThrow(
                                        () -> own.send(request)));
                          }
                        },
                        task -> new Thread(task).start()))
            .toList();
    threads.forEach(Checks::result);
    assertEquals(90, client.status().count(Status.Counter.REQUESTS));
  }

  private boolean bus() {
    return !framing.equals("mbap") || transport.equals("serial");
  }
}
