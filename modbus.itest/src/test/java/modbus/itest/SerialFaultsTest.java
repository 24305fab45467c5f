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
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import modbus.api.ChecksumException;
import modbus.api.LinkDownException;
import modbus.api.ModbusClient;
import modbus.api.ModbusException;
import modbus.api.Outcome;
import modbus.api.Registers;
import modbus.api.ReplyTimeoutException;
import modbus.api.Status;
import modbus.api.Status.Counter;
import modbus.api.request.ReadCoils;
import modbus.api.request.ReadHoldingRegisters;
import modbus.api.request.ReadWriteRegisters;
import modbus.api.request.WriteCoil;
import modbus.api.request.WriteRegister;
import modbus.itest.rig.Far;
import modbus.itest.rig.Osgi;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A client against a device that misbehaves on a pseudo-terminal, which starts out cooked. */
@Tag("osgi")
class SerialFaultsTest {
  @RegisterExtension static final Osgi osgi = new Osgi(true);
  private static final String ASKED = "01 03 0000 0002 crc";
  private static final String ANSWER = "01 03 04 12345678 crc";
  private static final Registers VALUE = Registers.of(0x1234, 0x5678);

  private ModbusClient client;
  private Far device;

  private void connect(String settings) {
    Pty pty = new Pty(false);
    device = osgi.closing(Far.of(pty));
    client = osgi.client("device=" + pty.path() + " timeout=500 " + settings);
  }

  private Future<Registers> answered(String reply) throws IOException {
    Future<Registers> result = client.unit(1).sendAsync(new ReadHoldingRegisters(0, 2));
    device.expect(ASKED);
    device.send(reply);
    return result;
  }

  @ParameterizedTest
  @CsvSource({
    "01 03 | 04 1234 | 5678 crc,0",
    "00 / 01 03 04 12345678 crc,1",
    "FF 03 F0 / 01 03 04 12345678 crc,3",
    "01 03 04 12 / 01 03 04 12345678 crc,4",
    "02 03 04 DEADDEAD crc / 01 03 04 12345678 crc,0"
  })
  void splitFramesNoiseAndStrangers(String reply, int noise) throws IOException {
    connect("");
    assertEquals(VALUE, result(answered(reply)));
    assertEquals(noise, client.status().count(Counter.NOISE_BYTES));
    assertEquals(VALUE, result(answered(ANSWER + "00 FF")));
    assertEquals(VALUE, result(answered(ANSWER)));
  }

  @ParameterizedTest
  @CsvSource({
    "01,timeout,no reply",
    "01 03 04 1234,timeout,no reply",
    "01 03 04 12345679 8107,checksum,wiring",
    "03 03 04 12345678 8107,checksum,wiring",
    "01 03 44 12345678 8107,checksum,wiring",
    "01 03 04 12345678 0781,checksum,checksum=crc16-swapped",
    "01 03 02 DEAD crc,malformed,2 data bytes",
    "00 03 04 12345678 crc,timeout,reply.unit=ignore",
    "01 03 0000 0002 crc / 01 03 04 DEADDEAD crc,malformed,echo=true"
  })
  void aBadExchangeIsNamedAndDoesNotSpoilTheNext(String reply, String kind, String advice)
      throws IOException {
    connect("");
    ModbusException failure = failure(ModbusException.class, answered(reply));
    assertEquals(kind, failure.kind());
    assertContains(advice, failure);
    assertEquals(failure.getMessage(), client.status().lastError().orElseThrow());
    assertEquals(kind.equals("checksum") ? 1 : 0, client.status().count(Counter.CHECKSUM_ERRORS));
    assertEquals(VALUE, result(answered(ANSWER)));
  }

  @Test
  void lateReply() throws IOException {
    connect("");
    failure(ReplyTimeoutException.class, answered(""));
    Future<Registers> next = client.unit(1).sendAsync(new ReadHoldingRegisters(0, 2));
    device.send("01 03 04 DEADDEAD crc");
    device.expect(ASKED);
    device.send(ANSWER);
    assertEquals(VALUE, result(next));
    assertEquals(1, client.status().count(Counter.STALE_REPLIES));
  }

  @Test
  void aReplyToTheClientBeforeAReconfigurationIsNotTaken() throws IOException {
    ServerSocket deviceServer = osgi.closing(Far.listen());
    String settings = "host=127.0.0.1 framing=rtu timeout=2000 port=" + deviceServer.getLocalPort();
    client = osgi.client(settings);
    device = osgi.closing(Far.of(deviceServer.accept()));
    Future<?> old = answered("");
    osgi.configure("modbus.tcp.client", client.name(), settings + " retries=0");
    failure(LinkDownException.class, old);
    Future<Registers> next =
        osgi.service(ModbusClient.class, client.name())
            .unit(1)
            .sendAsync(new ReadHoldingRegisters(0, 2));
    device = osgi.closing(Far.of(deviceServer.accept()));
    device.expectSilence(50);
    device.send("01 03 04 DEADDEAD crc");
    device.expect(ASKED);
    device.send(ANSWER);
    assertEquals(VALUE, result(next));
  }

  @Test
  void looseAsciiAndABadLrc() throws IOException {
    connect("framing=ascii data.bits=7");
    for (String reply :
        List.of(
            ":01030412345678E4\n",
            ":01030412345678e4\r",
            ":01030412345679E4\r\n",
            "x:01:01030412345678E4\r\n")) {
      Future<Registers> result = client.unit(1).sendAsync(new ReadHoldingRegisters(0, 2));
      assertEquals(":010300000002FA\r\n", new String(device.take(17), US_ASCII));
      device.write(reply.getBytes(US_ASCII));
      if (reply.contains("79")) {
        failure(ChecksumException.class, result);
      } else {
        assertEquals(VALUE, result(result));
      }
    }
  }

  @Test
  void allByteValuesPassACookedTerminal() throws IOException {
    connect("");
    for (int half = 0; half < 256; half += 128) {
      String hex =
          IntStream.range(half, half + 128)
              .mapToObj(octet -> String.format("%02X", octet))
              .collect(Collectors.joining());
      Registers values = Registers.fromBytes(HexFormat.of().parseHex(hex), 0, 128);
      Future<Registers> result = client.unit(1).sendAsync(new ReadWriteRegisters(0, 64, 0, values));
      device.expect("01 17 0000 0040 0000 0040 80" + hex + "crc");
      device.send("01 17 80" + hex + "crc");
      assertEquals(values, result(result));
    }
  }

  @Test
  void slowLine() throws IOException {
    connect("baud=1200");
    Future<Registers> result = client.unit(1).sendAsync(new ReadHoldingRegisters(0, 125));
    device.expect("01 03 0000 007D crc");
    device.send("01 03 FA" + "0007|".repeat(125) + "crc");
    assertEquals(7, result(result).uint16(124));
  }

  @Test
  void broadcast() throws IOException {
    connect("");
    long start = System.nanoTime();
    Future<?> write = client.unit(0).sendAsync(new WriteRegister(1, 2));
    Future<?> read = client.unit(1).sendAsync(new ReadHoldingRegisters(0, 2));
    device.expect("00 06 0001 0002 crc / " + ASKED);
    assertTrue(System.nanoTime() - start >= MILLISECONDS.toNanos(100));
    device.send(ANSWER);
    assertNull(result(write));
    assertEquals(VALUE, result(read));
  }

  @Test
  void gapBetweenFrames() throws IOException {
    connect("baud=1200");
    List<CompletableFuture<Registers>> results =
        Stream.generate(() -> client.unit(1).sendAsync(new ReadHoldingRegisters(0, 2)))
            .limit(2)
            .toList();
    device.expect(ASKED);
    long replied = System.nanoTime();
    device.send(ANSWER);
    device.expect(ASKED);
    assertTrue(System.nanoTime() - replied >= 3.5 * 11 / 1200 * 1e9);
    assertEquals(VALUE, result(results.get(0)));
  }

  @Test
  void echoingAdapter() throws IOException {
    connect("echo=true");
    assertEquals(VALUE, result(answered("01 03 00 | 00 0002 crc / " + ANSWER)));
    Future<?> write = client.unit(1).sendAsync(new WriteRegister(1, 2));
    device.expect("01 06 0001 0002 crc");
    device.send("01 06 0001 0002 crc");
    failure(ReplyTimeoutException.class, write);
  }

  @Test
  void crcBytesReversed() throws IOException {
    connect("checksum=crc16-swapped");
    Future<Registers> result = client.unit(1).sendAsync(new ReadHoldingRegisters(0, 1));
    device.expect("01 03 0000 0001 0A84");
    device.send("01 03 02 6D60 FC94");
    assertEquals(Registers.of(0x6D60), result(result));
  }

  @Test
  void absentThenPluggedThenUnpluggedThenPluggedAgain(@TempDir Path directory) throws IOException {
    Path link = directory.resolve("adapter");
    client = osgi.client("timeout=2000 reconnect.max=100 device=" + link);
    assertContains(
        "no such serial port",
        failure(LinkDownException.class, client.unit(1).sendAsync(new ReadCoils(0, 1))));
    for (int i = 0; i < 2; i++) {
      Pty pty = new Pty(false);
      device = osgi.closing(Far.of(pty));
      Files.createSymbolicLink(link, Path.of(pty.path()));
      await("reopened", () -> client.status().state() == Status.State.UP);
      assertEquals(VALUE, result(answered(ANSWER)));
      Future<?> pending = answered("");
      Future<?> queued = client.unit(1).sendAsync(new WriteCoil(0, true));
      Files.delete(link);
      device.close();
      assertContains("unplugged", failure(LinkDownException.class, pending));
      assertEquals(Outcome.NOT_SENT, failure(LinkDownException.class, queued).outcome());
    }
  }
}
