package modbus.example;

import modbus.api.ModbusClient;
import modbus.api.ModbusException;
import modbus.api.Outcome;
import modbus.api.Registers;
import modbus.api.WordOrder;
import modbus.api.request.RawRequest;
import org.osgi.service.component.annotations.Component;
import org.osgi.service.component.annotations.Reference;

/** A client: three shell commands that use the client named meter. */
@Component(
    service = MeterReader.class,
    property = {
      "osgi.command.scope=example",
      "osgi.command.function=voltage",
      "osgi.command.function=level",
      "osgi.command.function=drain"
    })
public class MeterReader {
  @Reference(target = "(modbus.name=meter)")
  ModbusClient meter;

  public float voltage() throws ModbusException {
    Registers registers = meter.unit(1).readInputRegisters(0, 2);
    return registers.float32(0, WordOrder.ABCD);
  }

  public int level() throws ModbusException {
    return meter.unit(7).readHoldingRegisters(0, 1).uint16(0);
  }

  public String drain() {
    try {
      byte[] reply = meter.unit(7).send(new RawRequest(0x41));
      return "drained " + reply[0] + " %";
    } catch (ModbusException e) {
      return e.outcome() == Outcome.UNKNOWN
          ? "check the tank: it may have drained"
          : e.getMessage();
    }
  }
}
