package modbus.poll;

import modbus.api.DeviceException;
import modbus.api.ModbusException;
import modbus.api.Registers;
import modbus.api.Unit;
import modbus.api.request.MaskWriteRegister;
import modbus.api.request.Request;
import modbus.api.request.WriteCoil;
import modbus.api.request.WriteRegister;
import modbus.api.request.WriteRegisters;
import modbus.poll.map.Encoding;
import modbus.poll.map.MapPoint;

/** Writes points. A request is followed by another only after the device has refused it. */
final class Writer {
  private boolean maskWrite;

  Writer(boolean maskWrite) {
    this.maskWrite = maskWrite;
  }

  /** Checks the value and returns the request for it. */
  static Request<Void> prepare(MapPoint point, Object value) {
    if (!point.writable()) {
      throw new IllegalArgumentException("'" + point.name() + "' is read-only");
    }
    try {
      if (point.address().table().holdsBits()) {
        return new WriteCoil(point.start(), Encoding.truth(value));
      }
      Registers registers = point.encoding().encode(value);
      if (point.encoding().field()) {
        return new MaskWriteRegister(
            point.start(), ~point.encoding().fieldMask() & 0xFFFF, registers.uint16(0));
      }
      return registers.size() == 1
          ? new WriteRegister(point.start(), registers.uint16(0))
          : new WriteRegisters(point.start(), registers);
    } catch (IllegalArgumentException e) {
      throw new IllegalArgumentException("'" + point.name() + "': " + e.getMessage(), e);
    }
  }

  /** One at a time, so that two fields of a register cannot undo each other. */
  synchronized void write(Unit unit, Request<Void> request) throws ModbusException {
    if (request instanceof MaskWriteRegister mask) {
      if (!maskWrite || !offered(unit, mask)) {
        write(
            unit,
            new WriteRegister(
                mask.address(),
                mask.applyTo(unit.readHoldingRegisters(mask.address(), 1).uint16(0))));
        maskWrite = false;
      }
    } else if (request instanceof WriteRegister single) {
      if (!offered(unit, single)) {
        unit.writeRegisters(single.address(), Registers.of(single.value()));
      }
    } else {
      unit.send(request);
    }
  }

  private static boolean offered(Unit unit, Request<Void> request) throws ModbusException {
    try {
      unit.send(request);
      return true;
    } catch (DeviceException e) {
      if (e.code() != DeviceException.ILLEGAL_FUNCTION) {
        throw e;
      }
      return false;
    }
  }
}
