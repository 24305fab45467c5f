package modbus.provider.function;

import java.nio.ByteBuffer;
import java.util.Arrays;
import modbus.api.ModbusException;
import modbus.api.request.Request;
import org.jspecify.annotations.Nullable;

/** A function whose reply repeats its request, or the start of it. */
abstract class WriteCodec<Q extends Request<Void>> extends Codec<Q, Void> {
  WriteCodec(
      int code,
      String name,
      Class<Q> type,
      String handlerMethod,
      Length requestLength,
      Length replyLength) {
    super(code, name, type, Effect.WRITE, handlerMethod, requestLength, replyLength);
  }

  abstract void write(Q request, Serving serving) throws ModbusException;

  @Override
  final @Nullable Void serve(Q request, Serving serving) throws ModbusException {
    write(request, serving);
    return null;
  }

  @Override
  final byte[] encodeReply(Q request, @Nullable Void result) {
    byte[] pdu = encodeRequest(request);
    return Arrays.copyOf(pdu, replyLength.of(ByteBuffer.wrap(pdu), 0));
  }

  @Override
  final @Nullable Void decodeReply(Q request, ByteBuffer data, ExtraData extra)
      throws ReplyMismatchException {
    if (!Arrays.equals(data.array(), encodeReply(request, null))) {
      throw new ReplyMismatchException("it does not repeat what was written");
    }
    return null;
  }

  @Override
  final int replySize(Q request) {
    return encodeReply(request, null).length;
  }
}
