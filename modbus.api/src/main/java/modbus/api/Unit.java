package modbus.api;

import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import modbus.api.request.DeviceIdentification;
import modbus.api.request.ReadCoils;
import modbus.api.request.ReadDeviceIdentification;
import modbus.api.request.ReadDiscreteInputs;
import modbus.api.request.ReadHoldingRegisters;
import modbus.api.request.ReadInputRegisters;
import modbus.api.request.Request;
import modbus.api.request.WriteCoil;
import modbus.api.request.WriteCoils;
import modbus.api.request.WriteRegister;
import modbus.api.request.WriteRegisters;
import org.osgi.annotation.versioning.ProviderType;

/**
 * One unit behind a client. Immutable, cheap to make and thread-safe.
 *
 * <p>Every request completes exactly once, and one that changes state is never sent twice. Requests
 * to one unit are sent in order. An argument out of range, a PDU above the client's limit and a
 * broadcast read throw {@code IllegalArgumentException} before anything is sent. The ranges are on
 * the request types in {@link modbus.api.request}.
 */
@ProviderType
public interface Unit {
  /** Returns the id, 0 to 255. */
  int id();

  /**
   * Returns this unit with another time to wait for each reply, 1 ms to 1 hour, counted from when
   * the request is sent.
   */
  Unit withTimeout(Duration timeout);

  /**
   * Sends a request and waits for its result, which is null for a {@code Request<Void>}.
   *
   * @throws ModbusException on any failure; an interrupt gives {@link AbortedException} and stays
   *     set
   */
  <R> R send(Request<R> request) throws ModbusException;

  /**
   * Queues a request and returns at once. The future fails with a {@link ModbusException}, and its
   * callbacks run off the I/O thread, in no set order. If the caller cancels or completes it while
   * the request is still queued, the request is never sent.
   */
  <R> CompletableFuture<R> sendAsync(Request<R> request);

  /** Lets the client take requests for this unit from a source, until the result is closed. */
  RequestSource.Attachment attach(RequestSource source);

  /** Function 1: reads 1 to 2000 coils. */
  default Bits readCoils(int address, int quantity) throws ModbusException {
    return send(new ReadCoils(address, quantity));
  }

  /** Function 2: reads 1 to 2000 discrete inputs. */
  default Bits readDiscreteInputs(int address, int quantity) throws ModbusException {
    return send(new ReadDiscreteInputs(address, quantity));
  }

  /** Function 3: reads 1 to 125 holding registers. */
  default Registers readHoldingRegisters(int address, int quantity) throws ModbusException {
    return send(new ReadHoldingRegisters(address, quantity));
  }

  /** Function 4: reads 1 to 125 input registers. */
  default Registers readInputRegisters(int address, int quantity) throws ModbusException {
    return send(new ReadInputRegisters(address, quantity));
  }

  /** Function 5: writes one coil. */
  default void writeCoil(int address, boolean value) throws ModbusException {
    send(new WriteCoil(address, value));
  }

  /** Function 6: writes one register, -32768 to 65535. */
  default void writeRegister(int address, int value) throws ModbusException {
    send(new WriteRegister(address, value));
  }

  /** Function 15: writes 1 to 1968 coils. */
  default void writeCoils(int address, Bits values) throws ModbusException {
    send(new WriteCoils(address, values));
  }

  /** Function 16: writes 1 to 123 registers. */
  default void writeRegisters(int address, Registers values) throws ModbusException {
    send(new WriteRegisters(address, values));
  }

  /**
   * Function 43/14: reads every object of a category, with as many requests as the device needs.
   */
  DeviceIdentification readDeviceIdentification(ReadDeviceIdentification.Category category)
      throws ModbusException;

  /** Does the same as {@link #readDeviceIdentification} without waiting. */
  CompletableFuture<DeviceIdentification> readDeviceIdentificationAsync(
      ReadDeviceIdentification.Category category);
}
