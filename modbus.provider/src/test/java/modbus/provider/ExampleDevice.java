package modbus.provider;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import modbus.api.Bits;
import modbus.api.Registers;
import modbus.api.request.FileRange;
import modbus.api.request.FileRecords;
import modbus.api.request.MaskWriteRegister;
import modbus.api.request.RawRequest;
import modbus.api.request.ReadCoils;
import modbus.api.request.ReadDiscreteInputs;
import modbus.api.request.ReadExceptionStatus;
import modbus.api.request.ReadFifoQueue;
import modbus.api.request.ReadHoldingRegisters;
import modbus.api.request.ReadInputRegisters;
import modbus.api.request.ReadWriteRegisters;
import modbus.api.request.ReportServerId;
import modbus.api.request.WriteCoil;
import modbus.api.request.WriteCoils;
import modbus.api.request.WriteFileRecords;
import modbus.api.request.WriteRegister;
import modbus.api.request.WriteRegisters;
import modbus.api.server.Caller;
import modbus.api.server.UnitHandler;

/** The device of the specification's examples. It notes what it is asked. */
final class ExampleDevice implements UnitHandler {
  static final Map<Integer, String> OBJECTS = Map.of(0, "ACME", 1, "P1", 2, "V2.11");
  final List<Object> asked = new ArrayList<>();

  private <T> T note(Object request, T result) {
    asked.add(request);
    return result;
  }

  @Override
  public boolean neverBlocks() {
    return true;
  }

  @Override
  public Bits readCoils(Caller caller, int address, int quantity) {
    return note(new ReadCoils(address, quantity), Bits.fromBytes(Rig.bytes("CD6B05"), 0, 19));
  }

  @Override
  public Bits readDiscreteInputs(Caller caller, int address, int quantity) {
    return note(
        new ReadDiscreteInputs(address, quantity), Bits.fromBytes(Rig.bytes("ACDB35"), 0, 22));
  }

  @Override
  public Registers readHoldingRegisters(Caller caller, int address, int quantity) {
    return note(new ReadHoldingRegisters(address, quantity), Registers.of(555, 0, 100));
  }

  @Override
  public Registers readInputRegisters(Caller caller, int address, int quantity) {
    return note(new ReadInputRegisters(address, quantity), Registers.of(10));
  }

  @Override
  public void writeCoils(Caller caller, int address, Bits values) {
    asked.add(
        caller.function() == 5
            ? new WriteCoil(address, values.get(0))
            : new WriteCoils(address, values));
  }

  @Override
  public void writeRegisters(Caller caller, int address, Registers values) {
    asked.add(
        caller.function() == 6
            ? new WriteRegister(address, values.uint16(0))
            : new WriteRegisters(address, values));
  }

  @Override
  public int readExceptionStatus(Caller caller) {
    return note(new ReadExceptionStatus(), 0x6D);
  }

  @Override
  public byte[] reportServerId(Caller caller) {
    return note(new ReportServerId(), Rig.bytes("2AFF41"));
  }

  @Override
  public Registers readFileRecords(Caller caller, FileRange range) {
    return range.equals(new FileRange(4, 1, 2))
        ? Registers.of(0x0DFE, 0x20)
        : Registers.of(0x33CD, 0x40);
  }

  @Override
  public void writeFileRecords(Caller caller, List<FileRecords> runs) {
    asked.add(new WriteFileRecords(runs));
  }

  @Override
  public void maskWriteRegister(Caller caller, MaskWriteRegister request) {
    asked.add(request);
  }

  @Override
  public Registers readWriteRegisters(Caller caller, ReadWriteRegisters request) {
    return note(request, Registers.of(0xFE, 0xACD, 1, 3, 13, 0xFF));
  }

  @Override
  public Registers readFifoQueue(Caller caller, int address) {
    return note(new ReadFifoQueue(address), Registers.of(440, 4740));
  }

  @Override
  public Map<Integer, String> identification(Caller caller) {
    return OBJECTS;
  }

  @Override
  public byte[] vendorFunction(Caller caller, RawRequest request) {
    return note(request, Rig.bytes("030201"));
  }
}
