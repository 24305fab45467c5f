package modbus.provider.function;

import java.nio.ByteBuffer;
import modbus.api.DeviceException;
import modbus.api.ModbusException;
import modbus.api.Registers;
import modbus.api.Table;
import modbus.api.request.ReadHoldingRegisters;
import modbus.api.request.ReadWriteRegisters;
import org.jspecify.annotations.Nullable;

/** Function 23 (section 6.17). */
final class ReadWriteCodec extends Codec<ReadWriteRegisters, Registers> {
  ReadWriteCodec() {
    super(
        23,
        "read/write multiple registers",
        ReadWriteRegisters.class,
        Effect.BOTH,
        "readWriteRegisters",
        Length.countedAt(9),
        Length.countedAt(1));
  }

  @Override
  byte[] encodeRequest(ReadWriteRegisters request) {
    return counted(
        request.values().toBytes(),
        request.readAddress(),
        request.readQuantity(),
        request.writeAddress(),
        request.values().size());
  }

  @Override
  ReadWriteRegisters decodeRequest(ByteBuffer data) throws DeviceException {
    int readAddress = data.getChar();
    int readQuantity = data.getChar();
    int writeAddress = data.getChar();
    checkSpan(0, readQuantity, ReadHoldingRegisters.MAX_QUANTITY);
    Registers values =
        WriteRegistersCodec.values(data, writeAddress, ReadWriteRegisters.MAX_WRITE_QUANTITY);
    checkSpan(readAddress, readQuantity, ReadHoldingRegisters.MAX_QUANTITY);
    return new ReadWriteRegisters(readAddress, readQuantity, writeAddress, values);
  }

  @Override
  Registers serve(ReadWriteRegisters request, Serving serving) throws ModbusException {
    return serving.handler().readWriteRegisters(serving, request);
  }

  @Override
  byte[] encodeReply(ReadWriteRegisters request, @Nullable Registers result) {
    return registersReply(request.readQuantity(), result);
  }

  @Override
  Registers decodeReply(ReadWriteRegisters request, ByteBuffer data, ExtraData extra)
      throws ReplyMismatchException {
    return registersReply(data, request.readQuantity(), extra);
  }

  @Override
  int replySize(ReadWriteRegisters request) {
    return 2 + 2 * request.readQuantity();
  }

  @Override
  String subject(ReadWriteRegisters request) {
    return span(Table.HOLDING_REGISTERS, request.readAddress(), request.readQuantity())
        + " after writing "
        + span(Table.HOLDING_REGISTERS, request.writeAddress(), request.values().size());
  }
}
