package modbus.provider.function;

import java.nio.ByteBuffer;
import modbus.api.DeviceException;
import modbus.api.ModbusException;
import modbus.api.Registers;
import modbus.api.Table;
import modbus.api.request.WriteRegisters;

/** Function 16 (section 6.12). */
final class WriteRegistersCodec extends WriteCodec<WriteRegisters> {
  WriteRegistersCodec() {
    super(
        16,
        "write multiple registers",
        WriteRegisters.class,
        "writeRegisters",
        Length.countedAt(5),
        Length.fixed(5));
  }

  @Override
  byte[] encodeRequest(WriteRegisters request) {
    return counted(request.values().toBytes(), request.address(), request.values().size());
  }

  @Override
  WriteRegisters decodeRequest(ByteBuffer data) throws DeviceException {
    int address = data.getChar();
    return new WriteRegisters(address, values(data, address, WriteRegisters.MAX_QUANTITY));
  }

  /** Reads a quantity, a byte count and the values, with which function 23 ends too. */
  static Registers values(ByteBuffer data, int address, int maxQuantity) throws DeviceException {
    int quantity = data.getChar();
    checkValue(octet(data) == 2 * quantity);
    checkSpan(address, quantity, maxQuantity);
    return registers(data, quantity);
  }

  @Override
  void write(WriteRegisters request, Serving serving) throws ModbusException {
    serving.handler().writeRegisters(serving, request.address(), request.values());
  }

  @Override
  String subject(WriteRegisters request) {
    return span(Table.HOLDING_REGISTERS, request.address(), request.values().size());
  }
}
