package modbus.itest;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static modbus.itest.rig.Checks.assertContains;
import static modbus.itest.rig.Checks.await;
import static modbus.itest.rig.Checks.failure;
import static modbus.itest.rig.Checks.result;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import modbus.api.LinkDownException;
import modbus.api.MalformedReplyException;
import modbus.api.ModbusClient;
import modbus.api.ModbusException;
import modbus.api.Outcome;
import modbus.api.Registers;
import modbus.api.ReplyTimeoutException;
import modbus.api.Status;
import modbus.api.Status.Counter;
import modbus.api.WordOrder;
import modbus.api.request.ReadHoldingRegisters;
import modbus.api.request.WriteRegister;
import modbus.api.request.WriteRegisters;
import modbus.itest.rig.Checks;
import modbus.itest.rig.Far;
import modbus.itest.rig.Osgi;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A client against a device that misbehaves on a real socket. */
@Tag("osgi")
class TcpFaultsTest {
  @RegisterExtension static final Osgi osgi = new Osgi(true);
  private static final String ASKED = "tttt 0000 0006 01 03 0000 0002";
  private static final String ANSWER = "tttt 0000 0007 01 03 04 12345678";
  private static final Registers VALUE = Registers.of(0x1234, 0x5678);

  private ServerSocket listener;
  private ModbusClient client;
  private Far device;

  private void connect(String settings) throws IOException {
    listener = osgi.closing(Far.listen());
    client = osgi.client("port=" + listener.getLocalPort() + " timeout=20000 " + settings);
    accept();
  }

  private void accept() throws IOException {
    device = osgi.closing(Far.of(listener.accept()));
  }

  private CompletableFuture<Registers> read(int timeout) {
    return client
        .unit(1)
        .withTimeout(Duration.ofMillis(timeout))
        .sendAsync(new ReadHoldingRegisters(0, 2));
  }

  private Future<Registers> answered(String reply, int timeout) throws IOException {
    Future<Registers> result = read(timeout);
    device.expect(ASKED);
    device.send(reply);
    return result;
  }

  private void assertNextReadWorks(boolean onNewConnection) throws IOException {
    Future<Registers> result = read(20_000);
    if (onNewConnection) {
      accept();
    }
    device.expect(ASKED);
    device.send(ANSWER);
    assertEquals(VALUE, result(result));
  }

  @Test
  void splitFrame() throws IOException {
    connect("");
    assertEquals(VALUE, result(answered("tttt|00|00|00|07|01|03|04|12|34|56|78", 20_000)));
  }

  @Test
  void mergedFrames() throws IOException {
    connect("");
    assertEquals(VALUE, result(answered("0000 0000 0007 01 03 04 DEADDEAD" + ANSWER, 20_000)));
    assertEquals(1, client.status().count(Counter.STALE_REPLIES));
  }

  @Test
  void lateReply() throws IOException {
    connect("");
    Future<Registers> first = read(100);
    String late = device.expect(ASKED);
    assertContains(
        "unit 1: read holding registers (3) hr:0 x2: no reply within 100 ms",
        failure(ReplyTimeoutException.class, first));
    assertEquals(VALUE, result(answered(late + "0000 0007 01 03 04 DEADDEAD |" + ANSWER, 20_000)));
    assertEquals(1, client.status().count(Counter.TIMEOUTS));
  }

  @ParameterizedTest
  @CsvSource({
    "tttt 0000 0001 01,MBAP length",
    "tttt 0000 0005 01 03 04 12345678,mbap.length=ignore",
    "tttt 0000 0009 01 03 04 12345678,mbap.length=ignore",
    "tttt 0000 FFFF 01 03,pdu.limit",
    "tttt 0007 0007 01 03 04 12345678,protocol id",
    "tttt 0000 0005 01 03 02 DEAD,2 data bytes",
    "tttt 0000 0007 01 04 04 12345678,function",
    "tttt 0000 0009 01 03 06 123456789ABC,extra.data",
    "tttt 0000 0007 00 03 04 12345678,reply.unit=ignore"
  })
  void aMalformedReplyCostsTheConnectionAndNothingElse(String reply, String advice)
      throws IOException {
    connect("");
    assertContains(advice, failure(MalformedReplyException.class, answered(reply, 20_000)));
    device.expectClose();
    assertNextReadWorks(true);
  }

  @Test
  void aWriteEchoWithAnotherAddressIsMalformed() throws IOException {
    connect("");
    Future<?> write = client.unit(1).sendAsync(new WriteRegister(1, 2));
    device.expect("tttt 0000 0006 01 06 0001 0002");
    device.send("tttt 0000 0006 01 06 0009 0002");
    assertEquals(Outcome.UNKNOWN, failure(MalformedReplyException.class, write).outcome());
  }

  @Test
  void aShortReplyDoesNotBorrowFromTheNext() throws IOException {
    connect("in.flight=2");
    List<CompletableFuture<Registers>> results = List.of(read(20_000), read(20_000));
    device.send(
        device.expect(ASKED)
            + "0000 0007 01 03 04 1234"
            + device.expect(ASKED)
            + "0000 0007 01 03 04 12345678");
    results.forEach(result -> failure(ModbusException.class, result));
  }

  @Test
  void deviceClosesAfterEveryReply() throws IOException {
    connect("");
    for (int i = 0; i < 20; i++) {
      assertNextReadWorks(i > 0);
      device.close();
    }
    assertTrue(client.status().count(Counter.RECONNECTS) >= 19);
    assertEquals(List.of(), osgi.logged("is down"));
  }

  @Test
  void aReadIsSentOnceMoreIfTheConnectionDiesUnanswered() throws IOException {
    connect("");
    Future<Registers> result = answered("", 20_000);
    device.close();
    accept();
    device.expect(ASKED);
    device.close();
    failure(LinkDownException.class, result);
    assertNextReadWorks(true);
  }

  @Test
  void closesInMidReply() throws IOException {
    connect("");
    Future<Registers> result = answered("tttt 0000 0007 01 03 04 123456", 20_000);
    device.close();
    failure(LinkDownException.class, result);
    assertNextReadWorks(true);
  }

  @Test
  void truncatedFrame() throws IOException {
    connect("");
    failure(ReplyTimeoutException.class, answered("tttt 0000 0007 01 03 04 12", 500));
    assertNextReadWorks(true);
  }

  @Test
  void halfOpenConnection() throws IOException {
    connect("");
    for (int i = 0; i < 3; i++) {
      failure(ReplyTimeoutException.class, answered("", 30));
    }
    assertNextReadWorks(true);
  }

  @Test
  void lostWriteReply() throws IOException {
    connect("retries=3");
    Future<?> write = client.unit(1).sendAsync(new WriteRegister(1, 2));
    device.expect("tttt 0000 0006 01 06 0001 0002");
    device.close();
    assertEquals(Outcome.UNKNOWN, failure(LinkDownException.class, write).outcome());
    assertNextReadWorks(true);
  }

  @Test
  void eachNewClientStartsAtAnotherId() throws IOException {
    Set<String> firstIds = new HashSet<>();
    for (int i = 0; i < 6; i++) {
      connect("");
      var unused = read(20_000);
      firstIds.add(device.expect(ASKED));
    }
    assertTrue(firstIds.size() >= 5, firstIds::toString);
  }

  @Test
  void aModemsGreetingAndHeartbeatsAreNoise() throws IOException {
    connect("");
    device.write("DTU-0042A7".getBytes(US_ASCII));
    await("the greeting", () -> client.status().count(Counter.NOISE_BYTES) > 0);
    assertNextReadWorks(false);
    for (String heartbeat : List.of("FE", "5131", "0000 0000 0000 0000")) {
      assertEquals(VALUE, result(answered(ANSWER + heartbeat, 20_000)));
      assertNextReadWorks(false);
    }
    assertEquals(VALUE, result(answered("FFFF FF55 5555 5555 |" + ANSWER, 20_000)));
    assertEquals(10 + 1 + 2 + 8 + 8, client.status().count(Counter.NOISE_BYTES));
    assertEquals(0, client.status().count(Counter.RECONNECTS));
  }

  @Test
  void anotherProtocolIsStillNamed() throws IOException {
    connect("");
    assertContains(
        "check the port",
        failure(MalformedReplyException.class, answered("FFFF 5450 2F31 2E31 2034", 500)));
  }

  @ParameterizedTest
  @CsvSource({"tttt 0000 0003 01 10 00", "tttt 0000 0006 01 10 0000 0001"})
  void anOddConfirmationNamesTheKeyThatAcceptsIt(String reply) throws IOException {
    for (String setting : List.of("", "write.reply=ignore")) {
      connect(setting);
      Future<?> write = client.unit(1).sendAsync(new WriteRegisters(5, Registers.of(7)));
      device.expect("tttt 0000 0009 01 10 0005 0001 02 0007");
      device.send(reply);
      if (setting.isEmpty()) {
        String message = failure(MalformedReplyException.class, write).getMessage();
        assertTrue(
            message.contains("write.reply=ignore") && !message.contains("mbap.length"), message);
      } else {
        assertNull(result(write));
        assertNextReadWorks(false);
      }
    }
  }

  @ParameterizedTest
  @CsvSource({"0000,transaction.id=ignore", "ssss,transaction.id=swapped"})
  void oddIdsAreRefusedNamingTheSetting(String id, String setting) throws IOException {
    connect("");
    assertContains(
        setting, failure(ReplyTimeoutException.class, answered(ANSWER.replace("tttt", id), 500)));
  }

  @ParameterizedTest
  @CsvSource({
    "0000 0000 0007 01 03 04 12345678,transaction.id=ignore",
    "ssss 0000 0007 01 03 04 12345678,transaction.id=swapped",
    "tttt 0000 0005 01 03 04 | 12345678,mbap.length=ignore",
    "tttt 0000 0007 00 03 04 12345678,reply.unit=ignore",
    "tttt 0000 0009 01 03 06 123456789ABC,extra.data=trim"
  })
  void aNamedSettingCures(String reply, String setting) throws IOException {
    connect(setting);
    assertEquals(VALUE, result(answered(reply, 20_000)));
  }

  @Test
  void enronRegistersAreKept() throws IOException {
    connect("extra.data=keep");
    Future<Registers> result = client.unit(1).sendAsync(new ReadHoldingRegisters(5001, 1));
    device.expect("tttt 0000 0006 01 03 1389 0001");
    device.send("tttt 0000 0007 01 03 04 0001E240");
    assertEquals(123456, result(result).int32(0, WordOrder.ABCD));
  }

  @Test
  void ignoringIdsForcesOneInFlight() throws IOException {
    connect("transaction.id=ignore in.flight=8");
    List<CompletableFuture<Registers>> results = List.of(read(20_000), read(20_000));
    for (Future<Registers> result : results) {
      device.expect(ASKED);
      device.expectSilence(50);
      device.send(ANSWER);
      assertEquals(VALUE, result(result));
    }
  }

  @Test
  void needsTimeAfterConnectingAndBetweenRequests() throws IOException {
    long start = System.nanoTime();
    connect("connect.delay=300 pause=200");
    assertNextReadWorks(false);
    assertNextReadWorks(false);
    assertTrue(System.nanoTime() - start >= MILLISECONDS.toNanos(500));
  }

  @Test
  void allowsOneConnectionOnly() throws IOException {
    connect("idle.close=50");
    device.expectClose();
    assertEquals(Status.State.IDLE, client.status().state());
    assertNextReadWorks(true);
    device.expectClose();
  }

  @Test
  void lostDoubledAndReorderedDatagrams() throws IOException {
    DatagramSocket socket = new DatagramSocket(0, InetAddress.getLoopbackAddress());
    device = osgi.closing(Far.of(socket));
    client = osgi.client("protocol=udp in.flight=2 retries=1 port=" + socket.getLocalPort());
    List<CompletableFuture<Registers>> results = List.of(read(20_000), read(20_000));
    String first = device.expect(ASKED) + "0000 0007 01 03 04 00010001";
    String second = device.expect(ASKED) + "0000 0007 01 03 04 00020002";
    for (String datagram : List.of(second, second, "FFFF 00", first)) {
      device.send(datagram);
    }
    assertEquals(
        List.of(Registers.of(1, 1), Registers.of(2, 2)),
        results.stream().map(Checks::result).toList());
    assertEquals(1, client.status().count(Counter.STALE_REPLIES));

    Future<Registers> retried = read(500);
    device.expect(ASKED);
    device.expect(ASKED);
    device.send(ANSWER);
    assertEquals(VALUE, result(retried));
    Future<?> write =
        client.unit(1).withTimeout(Duration.ofMillis(50)).sendAsync(new WriteRegister(1, 2));
    device.expect("tttt 0000 0006 01 06 0001 0002");
    failure(ReplyTimeoutException.class, write);
    device.expectSilence(100);
  }
}
