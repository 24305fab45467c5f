package modbus.provider.function;

import java.nio.ByteBuffer;
import modbus.api.transport.Receiver;

/** Tells a PDU's length from its first bytes, or gives one of the constants of {@link Receiver}. */
@FunctionalInterface
interface Length {
  Length UNKNOWN = (in, at) -> Receiver.UNKNOWN;

  int of(ByteBuffer in, int at);

  static Length fixed(int length) {
    return (in, at) -> length;
  }

  /** The byte at this offset counts the bytes after it. */
  static Length countedAt(int offset) {
    return (in, at) ->
        at + offset < in.limit() ? offset + 1 + (in.get(at + offset) & 0xFF) : Receiver.NEED_MORE;
  }
}
