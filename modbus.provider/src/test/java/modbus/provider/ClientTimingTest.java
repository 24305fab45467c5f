package modbus.provider;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import modbus.api.DeviceException;
import modbus.api.Endpoint;
import modbus.api.ModbusClient;
import modbus.api.ModbusException;
import modbus.api.Outcome;
import modbus.api.QueueFullException;
import modbus.api.Registers;
import modbus.api.ReplyTimeoutException;
import modbus.api.RequestSource;
import modbus.api.Unit;
import modbus.api.request.Diagnostics;
import modbus.api.request.RawRequest;
import modbus.api.request.ReadHoldingRegisters;
import modbus.api.request.ReadWriteRegisters;
import modbus.api.request.Request;
import modbus.api.request.WriteRegister;
import modbus.api.request.WriteRegisters;
import modbus.api.transport.Checksum;
import modbus.api.transport.Link;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The client's rules of time, on a clock that the test moves. */
class ClientTimingTest {
  private static final long MS = 1_000_000;
  private static final ReadHoldingRegisters READ = new ReadHoldingRegisters(0, 1);
  private final Rig rig = new Rig();

  private static ModbusException failure(Future<?> result) {
    return (ModbusException)
        assertThrows(ExecutionException.class, () -> result.get(10, SECONDS)).getCause();
  }

  @ParameterizedTest
  @CsvSource({"1145833,4010415", "95486,1750000"})
  void theLineIsSilentBeforeEachFrame(long characterNanos, long gap) {
    rig.characterNanos = characterNanos;
    Unit unit = rig.client(Map.of()).unit(1);
    var unusedFirst = unit.sendAsync(READ);
    var unusedSecond = unit.sendAsync(READ);
    rig.take();
    rig.pass(20 * MS);
    rig.hear(Frames.rtu(1, "03 02 0001"));
    rig.pass(gap - 1);
    assertEquals(0, rig.take().length);
    rig.pass(1);
    assertEquals(8, rig.take().length);
  }

  @Test
  void theServerKeepsTheGapToo() {
    rig.characterNanos = 95_486;
    rig.server(Map.of(), 1, new ExampleDevice());
    rig.hear(Frames.rtu(1, "07"));
    rig.pass(1_749_999);
    assertEquals(0, rig.take().length);
    rig.pass(1);
    assertArrayEquals(Frames.rtu(1, "07 6D"), rig.take());
  }

  @Test
  void afterATimeoutTheUnitRestsWhileOthersGoOn() throws Exception {
    ModbusClient client = rig.client(Map.of("timeout", 500));
    Future<?> first = client.unit(1).sendAsync(READ);
    Future<Registers> again = client.unit(1).sendAsync(READ);
    Future<Registers> other = client.unit(2).sendAsync(READ);
    rig.take();
    rig.pass(750 * MS);
    assertInstanceOf(ReplyTimeoutException.class, failure(first));
    assertArrayEquals(Frames.rtu(2, "03 0000 0001"), rig.take());
    rig.hear(Frames.rtu(1, "03 02 DEAD"));
    rig.hear(Frames.rtu(2, "03 02 0002"));
    rig.pass(249 * MS);
    assertEquals(0, rig.take().length);
    rig.pass(MS);
    rig.hear(Frames.rtu(1, "03 02 0001"));
    assertEquals(List.of(Registers.of(1), Registers.of(2)), List.of(again.get(), other.get()));
  }

  @Test
  void readsAreRetriedAndWritesNever() {
    Unit unit = rig.client(Map.of("retries", 2)).unit(1);
    Future<?> read = unit.sendAsync(READ);
    rig.pass(60_000 * MS);
    assertEquals(3 * 8, rig.take().length);
    assertInstanceOf(ReplyTimeoutException.class, failure(read));
    for (Request<?> request :
        List.of(
            new WriteRegister(0, 1),
            new RawRequest(65, new byte[0]),
            new ReadWriteRegisters(0, 1, 0, Registers.of(1)),
            new Diagnostics(Diagnostics.CLEAR_COUNTERS))) {
      Future<?> write = unit.sendAsync(request);
      rig.take();
      rig.pass(60_000 * MS);
      assertEquals(0, rig.take().length);
      assertEquals(Outcome.UNKNOWN, failure(write).outcome());
    }
  }

  @Test
  void cancelledAndExpiredRequestsAreNeverSentAndAFullQueueRefusesAtOnce() {
    Unit unit = rig.client(Map.of("queue.limit", 2, "queue.timeout", 100)).unit(1);
    var unusedInFlight = unit.sendAsync(READ);
    rig.take();
    Future<?> cancelled = unit.sendAsync(new WriteRegister(0, 1));
    Future<?> expired = unit.sendAsync(new WriteRegister(0, 2));
    Future<?> refused = unit.sendAsync(new WriteRegister(0, 3));
    assertTrue(refused.isDone());
    assertInstanceOf(QueueFullException.class, failure(refused));
    cancelled.cancel(false);
    rig.pass(200 * MS);
    rig.hear(Frames.rtu(1, "03 02 0001"));
    rig.pass(5000 * MS);
    assertEquals(Outcome.NOT_SENT, failure(expired).outcome());
    assertEquals(0, rig.take().length);
  }

  @Test
  void aLinkThatStaysDownIsLoggedOnceAndRetriedWithCappedBackoff() {
    rig.unconnectedClient(Map.of());
    List<Long> delays = new ArrayList<>();
    for (int attempt = 1; attempt <= 9; attempt++) {
      long failedAt = rig.time;
      rig.client.failed("no such port");
      while (rig.attempts == attempt) {
        rig.pass(MS);
      }
      delays.add((rig.time - failedAt) / MS);
    }
    rig.client.connected(rig);
    assertEquals(List.of(100L, 200L, 400L, 800L, 1600L, 3200L, 5000L, 5000L, 5000L), delays);
    assertEquals(
        List.of("client test (rtu:test) is down: no such port", "client test (rtu:test) is up"),
        rig.logged);
  }

  @Test
  void withoutReconnectTheLinkStaysDownUntilAsked() {
    ModbusClient client = rig.unconnectedClient(Map.of("reconnect", false));
    rig.client.failed("no such port");
    rig.pass(60_000 * MS);
    assertEquals(Outcome.NOT_SENT, failure(client.unit(1).sendAsync(READ)).outcome());
    assertEquals(1, rig.attempts);
    client.reconnect();
    assertEquals(2, rig.attempts);
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void anUnansweredIdIsNotUsedAgainWhenIdsWrap(boolean timedOut) {
    rig.medium = Link.Medium.STREAM;
    Unit unit = rig.client(Map.of("queue.limit", 100_000, "in.flight", 2)).unit(1);
    Future<?> lost = unit.sendAsync(READ);
    if (timedOut) {
      rig.pass(1000 * MS);
      assertInstanceOf(ReplyTimeoutException.class, failure(lost));
    }
    rig.take();
    for (int i = 0; i < 70_000; i++) {
      var unused = unit.sendAsync(READ);
      rig.session.poll();
      int id = ByteBuffer.wrap(rig.take()).getChar();
      assertTrue(id > 1, () -> "id " + id);
      rig.hear(Frames.of("mbap", id, 1, Rig.bytes("03 02 0001")));
    }
  }

  @Test
  void aRequestHeldForABatchGoesOutThoughEveryCallbackBlocks() throws InterruptedException {
    rig.medium = Link.Medium.STREAM;
    Unit unit = rig.client(Map.of("in.flight", 16)).unit(1);
    CountDownLatch blocked = new CountDownLatch(8);
    CompletableFuture<Void> release = new CompletableFuture<>();
    StringBuilder replies = new StringBuilder();
    for (int id = 1; id <= 9; id++) {
      var unused =
          unit.sendAsync(READ)
              .thenRun(
                  () -> {
                    blocked.countDown();
                    release.join();
                  });
      replies.append("000").append(id).append("0000 0005 01 03 02 0001");
    }
    rig.take();
    try {
      rig.hear(Rig.bytes(replies.toString()));
      assertTrue(blocked.await(30, SECONDS), "a blocked callback kept the others of its batch");
      var unused = unit.sendAsync(READ);
      rig.pass(5 * MS - 1);
      assertEquals(0, rig.take().length);
      rig.pass(1);
      assertArrayEquals(Rig.bytes("000A 0000 0006 01 03 0000 0001"), rig.take());
    } finally {
      release.complete(null);
    }
  }

  @Test
  void idsCountUpAndWrap() {
    rig.medium = Link.Medium.STREAM;
    Unit unit = rig.client(Map.of("queue.limit", 100_000)).unit(1);
    for (int i = 0; i < 70_000; i++) {
      var unused = unit.sendAsync(READ);
      int id = ByteBuffer.wrap(rig.take()).getChar();
      assertEquals(i % 0xFFFF + 1, id);
      rig.hear(Frames.of("mbap", id, 1, Rig.bytes("03 02 0001")));
    }
  }

  @Test
  void aRequestExpiresOnTimeBehindOnesThatMayWaitLonger() {
    Unit unit = rig.client(Map.of()).unit(1);
    Unit patient = unit.withTimeout(Duration.ofSeconds(25));
    var unusedSent = patient.sendAsync(READ);
    Future<?> waiting = patient.sendAsync(READ);
    Future<?> write = unit.sendAsync(new WriteRegister(0, 1));
    rig.pass(10_000 * MS);
    assertEquals(Outcome.NOT_SENT, failure(write).outcome());
    assertFalse(waiting.isDone());
  }

  @Test
  void timeoutsThatOverlapAreOneSilenceAndNoneClosesTheLinkUnderAWrite() throws Exception {
    rig.medium = Link.Medium.STREAM;
    ModbusClient client = rig.client(Map.of("in.flight", 8));
    List<CompletableFuture<Registers>> reads =
        Stream.generate(() -> client.unit(9).sendAsync(READ)).limit(3).toList();
    rig.pass(1000 * MS);
    reads.forEach(read -> assertInstanceOf(ReplyTimeoutException.class, failure(read)));
    assertFalse(rig.closed);
    Future<?> write =
        client.unit(1).withTimeout(Duration.ofSeconds(10)).sendAsync(new WriteRegister(0, 1));
    for (int i = 0; i < 3; i++) {
      var unused = client.unit(9).sendAsync(READ);
      rig.session.poll();
      rig.pass(1000 * MS);
    }
    rig.hear(Rig.bytes("0004 0000 0006 01 06 0000 0001"));
    assertNull(write.get());
    assertFalse(rig.closed);
  }

  @Test
  void aBusyDeviceIsAskedAgainAfterAPauseButNotForAWrite() throws Exception {
    Unit unit = rig.client(Map.of("retries", 1)).unit(1);
    Future<Registers> read = unit.sendAsync(READ);
    rig.take();
    rig.hear(Frames.rtu(1, "83 06"));
    rig.pass(99 * MS);
    assertEquals(0, rig.take().length);
    rig.pass(MS);
    assertArrayEquals(Frames.rtu(1, "03 0000 0001"), rig.take());
    rig.hear(Frames.rtu(1, "03 02 0007"));
    assertEquals(Registers.of(7), read.get());
    Future<?> write = unit.sendAsync(new WriteRegister(0, 1));
    rig.pass(5 * MS);
    rig.take();
    rig.hear(Frames.rtu(1, "86 06"));
    rig.pass(5000 * MS);
    assertEquals(Outcome.REFUSED, failure(write).outcome());
    assertEquals(0, rig.take().length);
  }

  @Test
  void dataAfterAnAcknowledgeIsNotTheNextValue() throws Exception {
    Unit unit = rig.client(Map.of()).unit(1);
    Future<?> first = unit.sendAsync(READ);
    Future<Registers> next = unit.sendAsync(new ReadHoldingRegisters(5, 1));
    rig.hear(Frames.rtu(1, "83 05"));
    rig.pass(200 * MS);
    rig.hear(Frames.rtu(1, "03 02 DEAD"));
    rig.pass(800 * MS);
    rig.hear(Frames.rtu(1, "03 02 0005"));
    assertEquals(5, ((DeviceException) failure(first)).code());
    assertEquals(Registers.of(5), next.get());
  }

  @Test
  void aShortConfirmationOnALineNeedsItsKey() throws Exception {
    Future<?> strict =
        rig.client(Map.of()).unit(1).sendAsync(new WriteRegisters(0, Registers.of(1)));
    rig.hear(Frames.rtu(1, "10 00"));
    rig.pass(1000 * MS);
    assertTrue(failure(strict).getMessage().contains("write.reply=ignore"));
    Future<?> lenient =
        rig.client(Map.of("write.reply", "ignore"))
            .unit(1)
            .sendAsync(new WriteRegisters(0, Registers.of(1)));
    rig.hear(Frames.rtu(1, "10 00"));
    rig.pass(50 * MS);
    assertNull(lenient.get());
  }

  /** Always has another read, and notes what it is told. */
  private static final class Greedy implements RequestSource {
    final List<String> told = new ArrayList<>();

    @Override
    public long delayNanos() {
      return 0;
    }

    @Override
    public Request<?> next() {
      return READ;
    }

    @Override
    public void answered(Request<?> request, Object result) {
      told.add(String.valueOf(result));
    }

    @Override
    public void failed(Request<?> request, Exception failure) {
      told.add(failure.getMessage());
    }

    @Override
    public void detached(String cause) {
      told.add(cause);
    }
  }

  /** Answers the request on the line, and returns its unit and function. */
  private String answerNext() {
    rig.pass(5 * MS);
    byte[] request = rig.take();
    rig.hear(request[1] == 3 ? Frames.rtu(request[0], "03 02 0001") : request);
    return request[0] + "/" + request[1];
  }

  @Test
  void sourcesTakeTurnsAndAWriteWaitsForOneRequest() {
    ModbusClient client = rig.client(Map.of());
    IntStream.rangeClosed(1, 30).forEach(unit -> client.unit(unit).attach(new Greedy()));
    assertEquals(30, Stream.generate(this::answerNext).limit(30).distinct().count());
    rig.pass(5 * MS);
    var unusedFirst = client.unit(7).sendAsync(new WriteRegister(0, 1));
    var unusedSecond = client.unit(8).sendAsync(new WriteRegister(0, 1));
    assertEquals(
        List.of("1/3", "7/6", "8/6", "2/3"), Stream.generate(this::answerNext).limit(4).toList());
  }

  @Test
  void aFullQueueDoesNotStarveASource() {
    ModbusClient client = rig.client(Map.of());
    Greedy source = new Greedy();
    client.unit(1).attach(source);
    for (int i = 0; i < 100; i++) {
      var unused = client.unit(2).sendAsync(new WriteRegister(0, i));
    }
    assertEquals(3, Stream.generate(this::answerNext).limit(35).filter("1/3"::equals).count());
    rig.client.close();
    assertEquals(4, source.told.size());
    assertTrue(source.told.get(3).contains("closed"));
  }

  @Test
  void aTransportThatThrowsInOpenIsTriedAgain() {
    rig.onOpen =
        () -> {
          throw new IllegalStateException("broken transport");
        };
    ModbusClient client = rig.unconnectedClient(Map.of());
    rig.pass(100 * MS);
    assertEquals(2, rig.attempts);
    assertTrue(client.status().lastError().orElseThrow().contains("broken transport"));
  }

  @Test
  void latencyPercentilesAreWithinSevenPercent() {
    ModbusClient client = rig.client(Map.of("framing", "ascii"));
    for (int millis = 1; millis <= 100; millis++) {
      var unused = client.unit(1).sendAsync(READ);
      rig.pass(millis * MS);
      rig.hear(Frames.of("ascii", 0, 1, Rig.bytes("03 02 0001")));
    }
    for (int percentile = 1; percentile <= 100; percentile++) {
      assertEquals(
          percentile, client.status().latency(percentile).toNanos() / 1e6, percentile * 0.07);
    }
  }

  @Test
  void whatExceedsThePduLimitIsRefusedBeforeSending() {
    Unit unit = rig.client(Map.of("pdu.limit", 20)).unit(1);
    assertTrue(
        assertThrows(IllegalArgumentException.class, () -> unit.readHoldingRegisters(0, 10))
            .getMessage()
            .contains("up to 20"));
    assertEquals(0, rig.take().length);
  }

  @Test
  void aFramingThatThrowsStillEndsTheRequest() {
    rig.framings.addChecksum(
        new Checksum() {
          @Override
          public int size() {
            return 2;
          }

          @Override
          public int compute(byte[] bytes, int from, int to) {
            throw new IllegalStateException("broken plug-in");
          }
        },
        Map.of(Endpoint.NAME, "broken"));
    assertTrue(
        failure(rig.client(Map.of("checksum", "broken")).unit(1).sendAsync(READ))
            .getMessage()
            .contains("broken plug-in"));
  }
}
