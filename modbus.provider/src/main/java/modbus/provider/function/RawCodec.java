package modbus.provider.function;

import static java.util.Objects.requireNonNull;

import java.nio.ByteBuffer;
import modbus.api.DeviceException;
import modbus.api.ModbusException;
import modbus.api.request.RawRequest;
import modbus.api.transport.Receiver;
import org.jspecify.annotations.Nullable;

/**
 * Any function, as bytes. A standard request given this way keeps the checks and the nature of its
 * typed form.
 */
final class RawCodec extends Codec<RawRequest, byte[]> {
  private final @Nullable Operation<?, ?> typed;

  RawCodec(byte[] pdu) {
    this(pdu, Codecs.find(ByteBuffer.wrap(pdu), 0));
  }

  private RawCodec(byte[] pdu, @Nullable Codec<?, ?> standard) {
    super(
        pdu[0],
        standard == null ? "vendor function" : standard.name,
        RawRequest.class,
        standard == null ? Effect.BOTH : standard.effect,
        "vendorFunction",
        Length.UNKNOWN,
        Length.UNKNOWN);
    typed = standard == null ? null : parse(standard, pdu);
  }

  private static @Nullable Operation<?, ?> parse(Codec<?, ?> standard, byte[] pdu) {
    try {
      return Operation.decode(standard, pdu);
    } catch (DeviceException beyondTheStandard) {
      return null;
    }
  }

  @Nullable Operation<?, ?> typed() {
    return typed;
  }

  static byte[] join(int function, byte[] data) {
    return ByteBuffer.allocate(1 + data.length).put((byte) function).put(data).array();
  }

  @Override
  byte[] encodeRequest(RawRequest request) {
    return join(code, request.data());
  }

  @Override
  RawRequest decodeRequest(ByteBuffer data) {
    return new RawRequest(code, bytes(data, data.remaining()));
  }

  @Override
  byte[] serve(RawRequest request, Serving serving) throws ModbusException {
    return serving.handler().vendorFunction(serving, request);
  }

  @Override
  byte[] encodeReply(RawRequest request, byte @Nullable [] result) {
    return join(code, requireNonNull(result));
  }

  @Override
  byte[] decodeReply(RawRequest request, ByteBuffer data, ExtraData extra)
      throws ReplyMismatchException {
    if (typed != null) {
      typed.checkReply(data.array(), extra);
    }
    return bytes(data, data.remaining());
  }

  @Override
  int replySize(RawRequest request) {
    return typed == null ? Receiver.UNKNOWN : typed.replySize();
  }

  @Override
  Effect effect(RawRequest request) {
    return typed == null ? effect : typed.effect();
  }

  @Override
  boolean hasReply(RawRequest request) {
    return typed == null || typed.hasReply();
  }

  @Override
  String subject(RawRequest request) {
    return typed == null ? "" : typed.subject();
  }
}
