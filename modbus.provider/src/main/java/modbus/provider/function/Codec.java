package modbus.provider.function;

import static java.util.Objects.requireNonNull;

import java.nio.ByteBuffer;
import modbus.api.Address;
import modbus.api.DeviceException;
import modbus.api.ModbusException;
import modbus.api.Registers;
import modbus.api.Table;
import modbus.api.request.Request;
import modbus.api.server.UnitHandler;
import modbus.api.transport.Receiver;
import org.jspecify.annotations.Nullable;

/**
 * All that is known of one function code. Buffers that it reads stand just after the function code;
 * arrays that it makes are whole PDUs.
 */
abstract class Codec<Q extends Request<R>, R> {
  final int code;
  final String name;
  final Class<Q> type;
  final Effect effect;

  /** The {@link UnitHandler} method that serves it; empty if the server does. */
  final String handlerMethod;

  final Length requestLength;
  final Length replyLength;

  Codec(
      int code,
      String name,
      Class<Q> type,
      Effect effect,
      String handlerMethod,
      Length requestLength,
      Length replyLength) {
    this.code = code;
    this.name = name;
    this.type = type;
    this.effect = effect;
    this.handlerMethod = handlerMethod;
    this.requestLength = requestLength;
    this.replyLength = replyLength;
  }

  abstract byte[] encodeRequest(Q request);

  /** An {@code IllegalArgumentException} or an underflow from here means exception 03. */
  abstract Q decodeRequest(ByteBuffer data) throws DeviceException;

  abstract @Nullable R serve(Q request, Serving serving) throws ModbusException;

  abstract byte[] encodeReply(Q request, @Nullable R result);

  abstract @Nullable R decodeReply(Q request, ByteBuffer data, ExtraData extra)
      throws ReplyMismatchException;

  /** The size of the right reply's PDU, or {@link Receiver#UNKNOWN}. */
  int replySize(Q request) {
    return Receiver.UNKNOWN;
  }

  Effect effect(Q request) {
    return effect;
  }

  boolean hasReply(Q request) {
    return true;
  }

  /** What the request is about, for messages. */
  String subject(Q request) {
    return "";
  }

  final ByteBuffer pdu(int dataSize) {
    return ByteBuffer.allocate(1 + dataSize).put((byte) code);
  }

  final byte[] words(int... words) {
    return putWords(pdu(2 * words.length), words).array();
  }

  /** Makes a PDU of some words, a byte count and that many bytes. */
  final byte[] counted(byte[] bytes, int... words) {
    if (bytes.length > 0xFF) {
      throw new IllegalArgumentException(bytes.length + " bytes do not fit a byte count");
    }
    return putWords(pdu(2 * words.length + 1 + bytes.length), words)
        .put((byte) bytes.length)
        .put(bytes)
        .array();
  }

  static ByteBuffer putWords(ByteBuffer out, int... words) {
    for (int word : words) {
      out.putShort((short) word);
    }
    return out;
  }

  static int octet(ByteBuffer data) {
    return data.get() & 0xFF;
  }

  static byte[] bytes(ByteBuffer data, int count) {
    byte[] bytes = new byte[count];
    data.get(bytes);
    return bytes;
  }

  static Registers registers(ByteBuffer data, int quantity) {
    int from = data.position();
    data.position(from + 2 * quantity);
    return Registers.fromBytes(data.array(), from, 2 * quantity);
  }

  static void checkValue(boolean allowed) throws DeviceException {
    if (!allowed) {
      throw new DeviceException(DeviceException.ILLEGAL_DATA_VALUE);
    }
  }

  static void checkAddress(boolean exists) throws DeviceException {
    if (!exists) {
      throw new DeviceException(DeviceException.ILLEGAL_DATA_ADDRESS);
    }
  }

  /** Checks the quantity before the address, as the specification's state diagrams do. */
  static void checkSpan(int address, int quantity, int maxQuantity) throws DeviceException {
    checkValue(quantity >= 1 && quantity <= maxQuantity);
    checkAddress(address + quantity <= 0x10000);
  }

  /** Reads a reply's byte count and returns how many bytes to use. */
  static int byteCount(ByteBuffer data, int expected, ExtraData extra)
      throws ReplyMismatchException {
    int count = octet(data);
    if (count < expected || (count > expected && extra == ExtraData.REFUSE)) {
      throw new ReplyMismatchException(
          "it has "
              + count
              + " data bytes, not "
              + expected
              + (count > expected
                  ? "; if the device always sends more, set extra.data=trim, or keep for 32-bit"
                      + " registers"
                  : ""));
    }
    return extra == ExtraData.KEEP ? count : expected;
  }

  static Registers registersReply(ByteBuffer data, int quantity, ExtraData extra)
      throws ReplyMismatchException {
    return registers(data, byteCount(data, 2 * quantity, extra) / 2);
  }

  final byte[] registersReply(int quantity, @Nullable Registers result) {
    checkResultSize(requireNonNull(result).size(), quantity);
    return counted(result.toBytes());
  }

  static void checkResultSize(int size, int quantity) {
    if (size != quantity) {
      throw new IllegalArgumentException("it returned " + size + " values, not " + quantity);
    }
  }

  static String span(Table table, int address, int quantity) {
    return new Address(table, address) + (quantity == 1 ? "" : " x" + quantity);
  }
}
