package modbus.provider.function;

import static java.util.Objects.requireNonNull;

import java.nio.ByteBuffer;
import modbus.api.ModbusException;
import modbus.api.Registers;
import modbus.api.Table;
import modbus.api.request.ReadFifoQueue;
import modbus.api.transport.Receiver;
import org.jspecify.annotations.Nullable;

/** Function 24 (section 6.18), the only one whose byte count takes two bytes. */
final class FifoCodec extends Codec<ReadFifoQueue, Registers> {
  FifoCodec() {
    super(
        24,
        "read FIFO queue",
        ReadFifoQueue.class,
        Effect.READ,
        "readFifoQueue",
        Length.fixed(3),
        (in, at) -> at + 2 < in.limit() ? 3 + in.getChar(at + 1) : Receiver.NEED_MORE);
  }

  @Override
  byte[] encodeRequest(ReadFifoQueue request) {
    return words(request.address());
  }

  @Override
  ReadFifoQueue decodeRequest(ByteBuffer data) {
    return new ReadFifoQueue(data.getChar());
  }

  @Override
  Registers serve(ReadFifoQueue request, Serving serving) throws ModbusException {
    Registers queue = serving.handler().readFifoQueue(serving, request.address());
    checkValue(queue.size() <= ReadFifoQueue.MAX_QUANTITY);
    return queue;
  }

  @Override
  byte[] encodeReply(ReadFifoQueue request, @Nullable Registers result) {
    int size = requireNonNull(result).size();
    return putWords(pdu(4 + 2 * size), 2 + 2 * size, size).put(result.toBytes()).array();
  }

  @Override
  Registers decodeReply(ReadFifoQueue request, ByteBuffer data, ExtraData extra)
      throws ReplyMismatchException {
    int byteCount = data.getChar();
    int size = data.getChar();
    if (byteCount != 2 + 2 * size) {
      throw new ReplyMismatchException("its FIFO count disagrees with its byte count");
    }
    return registers(data, size);
  }

  @Override
  String subject(ReadFifoQueue request) {
    return span(Table.HOLDING_REGISTERS, request.address(), 1);
  }
}
