package modbus.provider;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNotNull;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import modbus.api.DeviceException;
import modbus.api.Endpoint;
import modbus.api.Registers;
import modbus.api.Status;
import modbus.api.Unit;
import modbus.api.request.ReadHoldingRegisters;
import modbus.api.request.WriteRegister;
import modbus.api.request.WriteRegisters;
import modbus.api.server.ModbusServer;
import modbus.api.transport.Checksum;
import modbus.api.transport.Link;
import modbus.provider.checksum.Crc16;
import modbus.provider.function.Codecs;
import modbus.provider.function.ExtraData;
import modbus.provider.function.Operation;
import modbus.provider.function.ReplyMismatchException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Seeded properties of the framings and the codec. */
class PropertiesTest {
  private final Random random = new Random(20_261_220);

  private byte[] noise(int size) {
    byte[] bytes = new byte[size];
    random.nextBytes(bytes);
    // Small numbers are function codes and byte counts, which reach more of the decoder.
    for (int i = 0; i < size; i++) {
      bytes[i] = random.nextBoolean() ? (byte) random.nextInt(25) : bytes[i];
    }
    return bytes;
  }

  private void hearInPieces(Rig rig, byte[] bytes) {
    int largest = 1 + random.nextInt(300);
    for (int from = 0, to; from < bytes.length; from = to) {
      to = Math.min(bytes.length, from + 1 + random.nextInt(largest));
      rig.hear(Arrays.copyOfRange(bytes, from, to));
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"rtu", "ascii", "mbap"})
  void aStreamCutAnywhereDecodesTheSame(String framing) {
    for (int round = 0; round < 100; round++) {
      ByteArrayOutputStream stream = new ByteArrayOutputStream();
      List<Object> sent = new ArrayList<>();
      for (int i = 0; i < 20; i++) {
        // The data often holds a whole frame, which must never be obeyed.
        byte[] data =
            random.nextBoolean()
                ? noise(2 + 2 * random.nextInt(100))
                : Frames.rtu(17, "06 0001 DEAD");
        sent.add(new WriteRegisters(i, Registers.fromBytes(data, 0, data.length)));
        stream.writeBytes(
            Frames.of(
                framing,
                i,
                17,
                ByteBuffer.allocate(6 + data.length)
                    .put((byte) 16)
                    .putShort((short) i)
                    .putShort((short) (data.length / 2))
                    .put((byte) data.length)
                    .put(data)
                    .array()));
      }
      Rig rig = new Rig();
      rig.medium = Link.Medium.STREAM;
      ExampleDevice device = new ExampleDevice();
      rig.server(Map.of("framing", framing), 17, device);
      hearInPieces(rig, stream.toByteArray());
      assertEquals(sent, device.asked);
    }
  }

  @Test
  void aReplyInsideAnUnfinishedReplyIsNotTakenEvenAfterAPause() throws Exception {
    Rig rig = new Rig();
    CompletableFuture<Registers> result =
        rig.client(Map.of()).unit(1).sendAsync(new ReadHoldingRegisters(0, 3));
    byte[] reply = Frames.rtu(1, "03 06 01 83 02 C0 F1 00");
    rig.hear(Arrays.copyOf(reply, 8));
    rig.pass(500_000_000);
    rig.hear(Arrays.copyOfRange(reply, 8, reply.length));
    assertEquals(Registers.of(0x0183, 0x02C0, 0xF100), result.get());
  }

  @ParameterizedTest
  @ValueSource(strings = {"rtu", "ascii", "mbap"})
  void afterNoiseTheNextGoodFrameIsFound(String framing) {
    for (int round = 0; round < 200; round++) {
      Rig rig = new Rig();
      ExampleDevice device = new ExampleDevice();
      rig.server(Map.of("framing", framing), 17, device);
      hearInPieces(rig, noise(random.nextInt(600)));
      // MBAP has no checksum, so noise that looks like a header can only be outwaited.
      rig.pass(framing.equals("mbap") ? 2_000_000_000 : 0);
      hearInPieces(rig, Frames.of(framing, 1, 17, Rig.bytes("06 0001 0003")));
      rig.pass(100_000_000);
      assertEquals(new WriteRegister(1, 3), device.asked.get(device.asked.size() - 1));
      assertFalse(rig.closed);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"rtu", "ascii"})
  void afterNoiseTheReplyIsFound(String framing) throws Exception {
    Rig rig = new Rig();
    Unit unit = rig.client(Map.of("framing", framing)).unit(1);
    for (int round = 0; round < 200; round++) {
      CompletableFuture<Registers> result = unit.sendAsync(new ReadHoldingRegisters(0, 1));
      ByteArrayOutputStream heard = new ByteArrayOutputStream();
      heard.writeBytes(noise(random.nextInt(300)));
      heard.writeBytes(Frames.of(framing, 1, 1, new byte[] {3, 2, 0, (byte) round}));
      rig.hear(heard.toByteArray());
      rig.pass(1_100_000_000);
      assertEquals(Registers.of(round), result.get());
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"rtu", "ascii", "mbap"})
  void noiseCostsWorkLinearInItsSizeAndIsNotKept(String framing) {
    Rig rig = new Rig();
    AtomicLong summed = new AtomicLong();
    rig.framings.addChecksum(
        new Checksum() {
          @Override
          public int size() {
            return 2;
          }

          @Override
          public int compute(byte[] bytes, int from, int to) {
            summed.addAndGet(to - from);
            return new Crc16().compute(bytes, from, to);
          }
        },
        Map.of(Endpoint.NAME, "counting"));
    ModbusServer server =
        rig.server(
            Map.of("framing", framing, "checksum", framing.equals("mbap") ? "auto" : "counting"),
            17,
            new ExampleDevice());
    int size = 200_000;
    hearInPieces(rig, noise(size));
    assertFalse(rig.closed, rig.logged::toString);
    assertTrue(summed.get() < 256L * size, "summed " + summed);
    assertTrue(server.status().count(Status.Counter.NOISE_BYTES) > size * 0.9);
  }

  @Test
  void arbitraryPdusAreDecodedOrRefusedButNeverBreakTheCodec() {
    int[] functions = {1, 2, 3, 4, 5, 6, 7, 8, 11, 12, 15, 16, 17, 20, 21, 22, 23, 24, 43, 65};
    Set<Integer> decoded = new HashSet<>();
    for (int round = 0; round < 100_000; round++) {
      byte[] request = pdu(functions[round % functions.length]);
      assertFalse(Codecs.explain(request, true).isEmpty());
      try {
        Operation<?, ?> operation = Operation.decode(request);
        assertEquals(
            operation.request(),
            Operation.decode(Operation.of(operation.request()).pdu()).request());
        decoded.add(operation.function());
        operation.decodeReply(pdu(request[0]), List.of(ExtraData.values()).get(round % 3));
      } catch (DeviceException refusal) {
        assertTrue(refusal.code() == 2 || refusal.code() == 3);
      } catch (ReplyMismatchException misfit) {
        assertNotNull(misfit.getMessage());
      }
    }
    assertTrue(decoded.size() >= 15, decoded::toString);
  }

  private byte[] pdu(int function) {
    byte[] pdu = noise(1 + random.nextInt(14));
    for (int i = 1; i < pdu.length; i++) {
      pdu[i] =
          switch (random.nextInt(5)) {
            case 0, 1 -> 0;
            case 2 -> (byte) (pdu.length - i - 1);
            default -> pdu[i];
          };
    }
    pdu[0] = (byte) function;
    return pdu;
  }
}
