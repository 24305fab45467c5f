package modbus.provider.function;

import java.nio.ByteBuffer;
import modbus.api.Bits;
import modbus.api.DeviceException;
import modbus.api.ModbusException;
import modbus.api.Table;
import modbus.api.request.WriteCoil;

/** Function 5 (section 6.5). */
final class WriteCoilCodec extends WriteCodec<WriteCoil> {
  private static final int ON = 0xFF00;

  WriteCoilCodec() {
    super(5, "write single coil", WriteCoil.class, "writeCoils", Length.fixed(5), Length.fixed(5));
  }

  @Override
  byte[] encodeRequest(WriteCoil request) {
    return words(request.address(), request.value() ? ON : 0);
  }

  @Override
  WriteCoil decodeRequest(ByteBuffer data) throws DeviceException {
    int address = data.getChar();
    int value = data.getChar();
    checkValue(value == ON || value == 0);
    return new WriteCoil(address, value == ON);
  }

  @Override
  void write(WriteCoil request, Serving serving) throws ModbusException {
    serving.handler().writeCoils(serving, request.address(), Bits.of(request.value()));
  }

  @Override
  String subject(WriteCoil request) {
    return span(Table.COILS, request.address(), 1) + " = " + (request.value() ? 1 : 0);
  }
}
