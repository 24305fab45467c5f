package modbus.poll;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import java.util.concurrent.Semaphore;
import java.util.function.Supplier;
import modbus.api.AbortedException;
import modbus.api.Bits;
import modbus.api.DeviceException;
import modbus.api.LinkDownException;
import modbus.api.ModbusException;
import modbus.api.Outcome;
import modbus.api.Registers;
import modbus.api.ReplyTimeoutException;
import modbus.api.RequestSource.Attachment;
import modbus.api.request.MaskWriteRegister;
import modbus.api.request.ReadHoldingRegisters;
import modbus.api.request.Request;
import modbus.api.request.WriteCoil;
import modbus.api.request.WriteCoils;
import modbus.api.request.WriteRegister;
import modbus.api.request.WriteRegisters;
import modbus.poll.map.Encoding;
import modbus.poll.map.Exponent;
import modbus.poll.map.MapPoint;

/**
 * Writes one device's points, in the order of the calls. A request is followed by another only
 * after the device has refused it.
 */
final class PointWriter {
  /** One write at a time, so that neither a fallback nor two fields of a register can overtake. */
  private final Semaphore turn = new Semaphore(1, true);

  private final String device;
  private final boolean multiple;
  private volatile boolean maskWrite;

  PointWriter(String device, PollOptions options) {
    this.device = device;
    multiple = options.writeMultiple();
    maskWrite = options.maskWrite();
  }

  /** Checks a value as far as that can be done without the device. */
  static void check(MapPoint point, Object value) {
    if (!point.writable()) {
      throw new IllegalArgumentException("'" + point.name() + "' is read-only");
    }
    var unused =
        naming(
            point,
            () ->
                point.exponent() == null
                    ? request(point, point.encoding(), value)
                    : point.checked(value));
  }

  private static <T> T naming(MapPoint point, Supplier<T> step) {
    try {
      return step.get();
    } catch (IllegalArgumentException e) {
      throw new IllegalArgumentException("'" + point.name() + "': " + e.getMessage(), e);
    }
  }

  /** Returns the request for a value, as function 5, 6, 16 or 22. */
  private static Request<Void> request(MapPoint point, Encoding encoding, Object given) {
    Object value = point.checked(given);
    if (point.address().table().holdsBits()) {
      return new WriteCoil(point.start(), Encoding.truth(value));
    }
    Registers registers = encoding.encode(value);
    if (encoding.field()) {
      return new MaskWriteRegister(
          point.start(), ~encoding.fieldMask() & 0xFFFF, registers.uint16(0));
    }
    return registers.size() == 1
        ? new WriteRegister(point.start(), registers.uint16(0))
        : new WriteRegisters(point.start(), registers);
  }

  void write(Attachment client, MapPoint point, Object value) throws ModbusException {
    Steps steps = new Steps(client, point);
    try {
      if (!turn.tryAcquire(client.queueTimeout().toNanos(), NANOSECONDS)) {
        throw new ReplyTimeoutException(
            steps.describe(
                "it waited too long behind other writes; write less often, or raise queue.timeout"),
            Outcome.NOT_SENT);
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new AbortedException(steps.describe("interrupted"), Outcome.NOT_SENT);
    }
    try {
      steps.write(steps.requestFor(value));
    } finally {
      turn.release();
    }
  }

  /** Lets the waiting writes go on, once the client is sure to refuse them. */
  void close() {
    turn.release(1 << 20);
  }

  /** The requests of one write. */
  private final class Steps {
    private final Attachment client;
    private final MapPoint point;
    private final long calledAt = System.nanoTime();
    private boolean begun;

    Steps(Attachment client, MapPoint point) {
      this.client = client;
      this.point = point;
    }

    /** The device may have changed the exponent since the last poll. */
    Request<Void> requestFor(Object value) throws ModbusException {
      Exponent exponent = point.exponent();
      if (exponent == null) {
        return request(point, point.encoding(), value);
      }
      Registers power = readFirst(exponent.request());
      return naming(
          point,
          () -> request(point, point.encoding().timesTenTo(exponent.decode(power, 0)), value));
    }

    void write(Request<Void> request) throws ModbusException {
      if (request instanceof MaskWriteRegister mask) {
        if (!maskWrite || !offered(mask)) {
          maskWrite = false;
          write(
              new WriteRegister(
                  mask.address(),
                  mask.applyTo(readFirst(new ReadHoldingRegisters(mask.address(), 1)).uint16(0))));
        }
      } else if (request instanceof WriteRegister one) {
        either(one, new WriteRegisters(one.address(), Registers.of(one.value())));
      } else if (request instanceof WriteCoil one) {
        either(one, new WriteCoils(one.address(), Bits.of(one.value())));
      } else {
        send(request);
      }
    }

    private void either(Request<Void> single, Request<Void> asMultiple) throws ModbusException {
      boolean multipleFirst = multiple || point.access().multiple();
      if (multiple) {
        send(asMultiple);
      } else if (!offered(multipleFirst ? asMultiple : single)) {
        send(multipleFirst ? single : asMultiple);
      }
    }

    /** Whatever becomes of a read that a write needs first, the write has not been sent. */
    private Registers readFirst(Request<?> read) throws ModbusException {
      try {
        return (Registers) send(read);
      } catch (ModbusException e) {
        if (e.outcome() != Outcome.UNKNOWN) {
          throw e;
        }
        String message =
            describe("not written, because the read before it failed: " + e.getMessage());
        throw e instanceof AbortedException
            ? new AbortedException(message, Outcome.NOT_SENT)
            : e instanceof ReplyTimeoutException
                ? new ReplyTimeoutException(message, Outcome.NOT_SENT)
                : new LinkDownException(message, Outcome.NOT_SENT);
      }
    }

    private boolean offered(Request<Void> request) throws ModbusException {
      try {
        send(request);
        return true;
      } catch (DeviceException e) {
        if (e.code() != DeviceException.ILLEGAL_FUNCTION) {
          throw e;
        }
        return false;
      }
    }

    private <R> R send(Request<R> request) throws ModbusException {
      long waited = begun ? 0 : System.nanoTime() - calledAt;
      begun = true;
      return client.send(request, client.queueTimeout().minusNanos(waited));
    }

    String describe(String problem) {
      return device + ": '" + point.name() + "': " + problem;
    }
  }
}
