package modbus.provider.function;

import java.nio.ByteBuffer;
import modbus.api.ModbusException;
import modbus.api.Registers;
import modbus.api.Table;
import modbus.api.request.WriteRegister;

/** Function 6 (section 6.6). */
final class WriteRegisterCodec extends WriteCodec<WriteRegister> {
  WriteRegisterCodec() {
    super(
        6,
        "write single register",
        WriteRegister.class,
        "writeRegisters",
        Length.fixed(5),
        Length.fixed(5));
  }

  @Override
  byte[] encodeRequest(WriteRegister request) {
    return words(request.address(), request.value());
  }

  @Override
  WriteRegister decodeRequest(ByteBuffer data) {
    return new WriteRegister(data.getChar(), data.getChar());
  }

  @Override
  void write(WriteRegister request, Serving serving) throws ModbusException {
    serving.handler().writeRegisters(serving, request.address(), Registers.of(request.value()));
  }

  @Override
  String subject(WriteRegister request) {
    return span(Table.HOLDING_REGISTERS, request.address(), 1) + " = " + request.value();
  }
}
