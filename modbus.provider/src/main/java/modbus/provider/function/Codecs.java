package modbus.provider.function;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import modbus.api.DeviceException;
import modbus.api.server.UnitHandler;
import modbus.api.transport.Receiver;
import org.jspecify.annotations.Nullable;

/** The standard functions by code, and what can be told of a PDU without its request. */
public final class Codecs {
  public static final int EXCEPTION_FLAG = 0x80;
  private static final @Nullable Codec<?, ?>[] BY_CODE = new Codec<?, ?>[256];

  static {
    Stream.of(
            ReadCodec.all(),
            QueryCodec.all(),
            List.<Codec<?, ?>>of(
                new WriteCoilCodec(),
                new WriteRegisterCodec(),
                new DiagnosticsCodec(),
                new WriteCoilsCodec(),
                new WriteRegistersCodec(),
                new ReadFileCodec(),
                new WriteFileCodec(),
                new MaskWriteCodec(),
                new ReadWriteCodec(),
                new FifoCodec(),
                new IdentificationCodec()))
        .flatMap(List::stream)
        .forEach(codec -> BY_CODE[codec.code] = codec);
  }

  private Codecs() {}

  static @Nullable Codec<?, ?> find(int function) {
    return BY_CODE[function & 0xFF];
  }

  static @Nullable Codec<?, ?> find(ByteBuffer in, int at) {
    boolean otherMeiType =
        in.get(at) == IdentificationCodec.CODE
            && at + 1 < in.limit()
            && in.get(at + 1) != IdentificationCodec.MEI_TYPE;
    return otherMeiType ? null : find(in.get(at));
  }

  /** The length of the request PDU that starts here, or a constant of {@link Receiver}. */
  public static int requestLength(ByteBuffer in, int at) {
    if (at >= in.limit()) {
      return Receiver.NEED_MORE;
    }
    Codec<?, ?> codec = find(in, at);
    return codec != null
        ? codec.requestLength.of(in, at)
        : in.get(at) > 0 ? Receiver.UNKNOWN : Receiver.IMPOSSIBLE;
  }

  /** The length of the reply PDU that starts here, or a constant of {@link Receiver}. */
  public static int replyLength(ByteBuffer in, int at) {
    if (at >= in.limit()) {
      return Receiver.NEED_MORE;
    }
    Codec<?, ?> codec = find(in, at);
    return codec != null
        ? codec.replyLength.of(in, at)
        : in.get(at) > 0 ? Receiver.UNKNOWN : in.get(at) < 0 ? 2 : Receiver.IMPOSSIBLE;
  }

  /** Whether a length from the two methods above allows a PDU of this size. */
  public static boolean allows(int length, byte[] pdu) {
    return length == pdu.length || length == Receiver.UNKNOWN;
  }

  /** Whether the handler overrides the method behind a request, so that it would not answer 01. */
  public static boolean offers(UnitHandler handler, byte[] pdu) {
    Codec<?, ?> codec = find(ByteBuffer.wrap(pdu), 0);
    return codec != null
        && (codec.handlerMethod.isEmpty()
            || Arrays.stream(handler.getClass().getMethods())
                .anyMatch(
                    method ->
                        method.getDeclaringClass() != UnitHandler.class
                            && (method.getName().equals(codec.handlerMethod)
                                || method.getName().equals("answerLater"))));
  }

  public static byte[] exception(int function, int code) {
    return new byte[] {(byte) (function | EXCEPTION_FLAG), (byte) code};
  }

  /** Says what a PDU means, for a trace. */
  public static String explain(byte[] pdu, boolean request) {
    if (request && pdu[0] > 0) {
      return Operation.raw(pdu).toString();
    }
    Codec<?, ?> codec = find(pdu[0] & ~EXCEPTION_FLAG);
    String name = codec == null ? "function " + (pdu[0] & ~EXCEPTION_FLAG) : codec.name;
    return name
        + ": "
        + (pdu[0] < 0 && pdu.length == 2 ? DeviceException.describe(pdu[1] & 0xFF) : "reply");
  }
}
