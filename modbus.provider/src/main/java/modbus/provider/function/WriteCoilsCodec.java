package modbus.provider.function;

import java.nio.ByteBuffer;
import modbus.api.Bits;
import modbus.api.DeviceException;
import modbus.api.ModbusException;
import modbus.api.Table;
import modbus.api.request.WriteCoils;

/** Function 15 (section 6.11). */
final class WriteCoilsCodec extends WriteCodec<WriteCoils> {
  WriteCoilsCodec() {
    super(
        15,
        "write multiple coils",
        WriteCoils.class,
        "writeCoils",
        Length.countedAt(5),
        Length.fixed(5));
  }

  @Override
  byte[] encodeRequest(WriteCoils request) {
    return counted(request.values().toBytes(), request.address(), request.values().size());
  }

  @Override
  WriteCoils decodeRequest(ByteBuffer data) throws DeviceException {
    int address = data.getChar();
    int quantity = data.getChar();
    checkValue(octet(data) == (quantity + 7) / 8);
    checkSpan(address, quantity, WriteCoils.MAX_QUANTITY);
    return new WriteCoils(address, Bits.fromBytes(data.array(), data.position(), quantity));
  }

  @Override
  void write(WriteCoils request, Serving serving) throws ModbusException {
    serving.handler().writeCoils(serving, request.address(), request.values());
  }

  @Override
  String subject(WriteCoils request) {
    return span(Table.COILS, request.address(), request.values().size());
  }
}
