package modbus.provider;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertThrows;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import modbus.api.Bits;
import modbus.api.DeviceException;
import modbus.api.Registers;
import modbus.api.request.CommEventCounter;
import modbus.api.request.CommEventLog;
import modbus.api.request.DeviceIdentification;
import modbus.api.request.Diagnostics;
import modbus.api.request.FileRange;
import modbus.api.request.FileRecords;
import modbus.api.request.GetCommEventCounter;
import modbus.api.request.GetCommEventLog;
import modbus.api.request.MaskWriteRegister;
import modbus.api.request.RawRequest;
import modbus.api.request.ReadCoils;
import modbus.api.request.ReadDeviceIdentification;
import modbus.api.request.ReadDiscreteInputs;
import modbus.api.request.ReadExceptionStatus;
import modbus.api.request.ReadFifoQueue;
import modbus.api.request.ReadFileRecords;
import modbus.api.request.ReadHoldingRegisters;
import modbus.api.request.ReadInputRegisters;
import modbus.api.request.ReadWriteRegisters;
import modbus.api.request.ReportServerId;
import modbus.api.request.Request;
import modbus.api.request.WriteCoil;
import modbus.api.request.WriteCoils;
import modbus.api.request.WriteFileRecords;
import modbus.api.request.WriteRegister;
import modbus.api.request.WriteRegisters;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvFileSource;

class LiteralFramesTest {
  private record Example(Request<?> request, Object result) {}

  private static Example example(int function) {
    return switch (function) {
      case 1 -> new Example(new ReadCoils(19, 19), bits("1011001111010110101"));
      case 2 -> new Example(new ReadDiscreteInputs(196, 22), bits("0011010111011011101011"));
      case 3 -> new Example(new ReadHoldingRegisters(107, 3), Registers.of(555, 0, 100));
      case 4 -> new Example(new ReadInputRegisters(8, 1), Registers.of(10));
      case 5 -> new Example(new WriteCoil(172, true), null);
      case 6 -> new Example(new WriteRegister(1, 3), null);
      case 7 -> new Example(new ReadExceptionStatus(), 0x6D);
      case 8 -> new Example(new Diagnostics(0, Registers.of(0xA537)), Registers.of(0xA537));
      case 11 -> new Example(new GetCommEventCounter(), new CommEventCounter(0, 0));
      case 12 ->
          new Example(
              new GetCommEventLog(),
              new CommEventLog(new CommEventCounter(0, 0), 1, List.of(0x80)));
      case 15 -> new Example(new WriteCoils(19, bits("1011001110")), null);
      case 16 -> new Example(new WriteRegisters(1, Registers.of(10, 258)), null);
      case 17 -> new Example(new ReportServerId(), new byte[] {42, -1, 'A'});
      case 20 ->
          new Example(
              new ReadFileRecords(List.of(new FileRange(4, 1, 2), new FileRange(3, 9, 2))),
              List.of(Registers.of(0x0DFE, 0x20), Registers.of(0x33CD, 0x40)));
      case 21 ->
          new Example(
              new WriteFileRecords(
                  List.of(new FileRecords(4, 7, Registers.of(0x06AF, 0x04BE, 0x100D)))),
              null);
      case 22 -> new Example(new MaskWriteRegister(4, 0xF2, 0x25), null);
      case 23 ->
          new Example(
              new ReadWriteRegisters(3, 6, 14, Registers.of(255, 255, 255)),
              Registers.of(0xFE, 0xACD, 1, 3, 13, 0xFF));
      case 24 -> new Example(new ReadFifoQueue(1246), Registers.of(440, 4740));
      case 43 ->
          new Example(
              new ReadDeviceIdentification(ReadDeviceIdentification.Category.BASIC, 0),
              new DeviceIdentification(0x81, ExampleDevice.OBJECTS, OptionalInt.empty()));
      default -> new Example(new RawRequest(0x41, new byte[] {1, 2, 3}), new byte[] {3, 2, 1});
    };
  }

  private static Bits bits(String digits) {
    boolean[] bits = new boolean[digits.length()];
    for (int i = 0; i < bits.length; i++) {
      bits[i] = digits.charAt(i) == '1';
    }
    return Bits.of(bits);
  }

  @ParameterizedTest
  @CsvFileSource(resources = "/frames.csv")
  void theClientSendsTheRequestAndReadsTheReplyCutAnywhere(
      int function, String framing, String request, String reply) throws Exception {
    Example example = example(function);
    for (int cut = 0; cut < Rig.bytes(reply).length; cut++) {
      Rig rig = new Rig();
      CompletableFuture<?> result =
          rig.client(Map.of("framing", framing)).unit(17).sendAsync(example.request());
      assertArrayEquals(Rig.bytes(request), rig.take());
      hearInTwoParts(rig, Rig.bytes(reply), cut);
      assertArrayEquals(new Object[] {example.result()}, new Object[] {result.get(10, SECONDS)});
      rig.core.deactivate();
    }
  }

  @ParameterizedTest
  @CsvFileSource(resources = "/frames.csv")
  void theServerReadsTheRequestCutAnywhereAndSendsTheReply(
      int function, String framing, String request, String reply) {
    for (int cut = 0; cut < Rig.bytes(request).length; cut++) {
      Rig rig = new Rig();
      ExampleDevice device = new ExampleDevice();
      rig.server(Map.of("framing", framing), 17, device);
      hearInTwoParts(rig, Rig.bytes(request), cut);
      assertArrayEquals(Rig.bytes(reply), rig.take());
      assertEquals(
          Set.of(8, 11, 12, 20, 43).contains(function)
              ? List.of()
              : List.of(example(function).request()),
          device.asked);
    }
  }

  @ParameterizedTest
  @CsvFileSource(resources = "/frames.csv")
  void everyFunctionsExceptionReplyIsUnderstood(
      int function, String framing, String request, String reply) {
    Rig rig = new Rig();
    CompletableFuture<?> result =
        rig.client(Map.of("framing", framing)).unit(17).sendAsync(example(function).request());
    rig.hear(Frames.of(framing, 1, 17, new byte[] {(byte) (function | 0x80), 0x63}));
    assertEquals(
        0x63,
        assertInstanceOf(
                DeviceException.class,
                assertThrows(ExecutionException.class, result::get).getCause())
            .code());
  }

  @Test
  void asciiCanEndInCarriageReturnAlone() {
    Rig rig = new Rig();
    rig.server(Map.of("framing", "ascii", "ascii.end", "cr"), 17, new ExampleDevice());
    rig.hear(":1107e8\r".getBytes(US_ASCII));
    assertEquals(":11076D7B\r", new String(rig.take(), US_ASCII));
  }

  private static void hearInTwoParts(Rig rig, byte[] frame, int cut) {
    rig.hear(Arrays.copyOf(frame, cut));
    rig.pass(16_000_000);
    rig.hear(Arrays.copyOfRange(frame, cut, frame.length));
    rig.pass(100_000_000);
  }
}
