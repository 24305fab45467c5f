package modbus.poll.cycle;

import modbus.api.DeviceException;
import modbus.api.LinkDownException;
import modbus.api.ModbusException;
import modbus.api.Outcome;
import modbus.api.ReplyTimeoutException;

/** What a failed read says of the device. */
enum FailureKind {
  /** The link is down, so nothing is known of the device. */
  NOT_SENT,
  /** Some address is wrong, or the request is too large. */
  REFUSED,
  /** Nothing came from the unit. */
  SILENT,
  /** Something came, but no value. */
  OTHER;

  static FailureKind of(Exception failure) {
    if (failure instanceof DeviceException e) {
      return e.code() == DeviceException.ILLEGAL_DATA_ADDRESS
              || e.code() == DeviceException.ILLEGAL_DATA_VALUE
          ? REFUSED
          : e.fromGateway() ? SILENT : OTHER;
    }
    if (!(failure instanceof ModbusException e)) {
      // Too large for the client's pdu.limit.
      return REFUSED;
    }
    return e.outcome() == Outcome.NOT_SENT
        ? NOT_SENT
        : e instanceof ReplyTimeoutException || e instanceof LinkDownException ? SILENT : OTHER;
  }

  /** Rewords the client's reason for a request that fails while the unit answers others. */
  static String ofOnePart(String reason) {
    return reason.replaceFirst("; check the unit id.*", "")
        + "; the unit answers other requests, so these registers may be asleep or missing, or too"
        + " many for one request (lower max.registers)";
  }
}
