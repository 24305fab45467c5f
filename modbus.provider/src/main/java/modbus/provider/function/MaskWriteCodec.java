package modbus.provider.function;

import java.nio.ByteBuffer;
import modbus.api.ModbusException;
import modbus.api.Table;
import modbus.api.request.MaskWriteRegister;

/** Function 22 (section 6.16). */
final class MaskWriteCodec extends WriteCodec<MaskWriteRegister> {
  MaskWriteCodec() {
    super(
        22,
        "mask write register",
        MaskWriteRegister.class,
        "maskWriteRegister",
        Length.fixed(7),
        Length.fixed(7));
  }

  @Override
  byte[] encodeRequest(MaskWriteRegister request) {
    return words(request.address(), request.andMask(), request.orMask());
  }

  @Override
  MaskWriteRegister decodeRequest(ByteBuffer data) {
    return new MaskWriteRegister(data.getChar(), data.getChar(), data.getChar());
  }

  @Override
  void write(MaskWriteRegister request, Serving serving) throws ModbusException {
    serving.handler().maskWriteRegister(serving, request);
  }

  @Override
  String subject(MaskWriteRegister request) {
    return span(Table.HOLDING_REGISTERS, request.address(), 1);
  }
}
