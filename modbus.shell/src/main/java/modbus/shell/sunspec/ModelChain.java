package modbus.shell.sunspec;

import java.util.ArrayList;
import java.util.List;
import java.util.OptionalInt;
import java.util.function.Consumer;
import modbus.api.AbortedException;
import modbus.api.DeviceException;
import modbus.api.ModbusException;
import modbus.api.Outcome;
import modbus.api.Registers;
import modbus.api.Unit;

/** Finds a device's SunSpec marker, and walks the models that follow it. */
public final class ModelChain {
  public static final int MAX_MODELS = 256;

  private static final List<Integer> BASES = List.of(40_000, 0, 50_000);
  private static final Registers MARKER = Registers.of(0x5375, 0x6E53);

  /** A model on the device. The address is that of its id, and the length counts its data alone. */
  public record Model(int id, int address, int length) {}

  private ModelChain() {}

  /** Returns the address of the first model. Throws if no address was answered at all. */
  public static OptionalInt find(Unit unit) throws ModbusException {
    ModbusException silence = null;
    boolean answered = false;
    for (int base : BASES) {
      try {
        if (unit.readHoldingRegisters(base, 2).equals(MARKER)) {
          return OptionalInt.of(base + 2);
        }
        answered = true;
      } catch (ModbusException e) {
        if (e.outcome() == Outcome.NOT_SENT || e instanceof AbortedException) {
          throw e;
        }
        answered |= e instanceof DeviceException refusal && !refusal.fromGateway();
        silence = e;
      }
    }
    if (!answered && silence != null) {
      throw silence;
    }
    return OptionalInt.empty();
  }

  public static List<Model> walk(Unit unit, int first, Consumer<String> note)
      throws ModbusException {
    List<Model> models = new ArrayList<>();
    for (int address = first; ; ) {
      if (address > 0xFFFE) {
        note.accept("the chain has no end, and is cut at the last register");
        return models;
      }
      Registers head;
      try {
        head = unit.readHoldingRegisters(address, 2);
      } catch (DeviceException e) {
        if (e.code() != DeviceException.ILLEGAL_DATA_ADDRESS
            && e.code() != DeviceException.ILLEGAL_DATA_VALUE) {
          throw e;
        }
        note.accept("the chain ends at hr:" + address + ", which the device refuses");
        return models;
      }
      if (head.uint16(0) == 0xFFFF) {
        return models;
      }
      if (head.uint16(0) == 0
          || models.size() == MAX_MODELS
          || address + 2 + head.uint16(1) > 0x10000) {
        note.accept(
            "the chain has no end marker, and is cut at hr:"
                + address
                + (models.size() == MAX_MODELS ? ", after " + MAX_MODELS + " models" : ""));
        return models;
      }
      models.add(new Model(head.uint16(0), address, head.uint16(1)));
      address += 2 + head.uint16(1);
    }
  }
}
