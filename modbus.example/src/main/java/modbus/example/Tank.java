package modbus.example;

import java.util.concurrent.atomic.AtomicInteger;
import modbus.api.DeviceException;
import modbus.api.Registers;
import modbus.api.request.RawRequest;
import modbus.api.server.Caller;
import modbus.api.server.UnitHandler;
import org.osgi.service.component.annotations.Component;

/** A served unit: its level in percent at hr:0, and a vendor function that drains it. */
@Component(property = UnitHandler.UNIT + "=7")
public class Tank implements UnitHandler {
  private final AtomicInteger level = new AtomicInteger(42);

  @Override
  public Registers readHoldingRegisters(Caller caller, int address, int quantity)
      throws DeviceException {
    return UnitHandler.select(Registers.of(level.get()), address, quantity);
  }

  @Override
  public byte[] vendorFunction(Caller caller, RawRequest request) throws DeviceException {
    if (request.function() != 0x41) {
      throw new DeviceException(DeviceException.ILLEGAL_FUNCTION);
    }
    return new byte[] {(byte) level.getAndSet(0)};
  }
}
