package modbus.provider.function;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.Objects.requireNonNull;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.TreeMap;
import modbus.api.DeviceException;
import modbus.api.ModbusException;
import modbus.api.request.DeviceIdentification;
import modbus.api.request.ReadDeviceIdentification;
import modbus.api.request.ReadDeviceIdentification.Category;
import modbus.api.transport.Receiver;
import org.jspecify.annotations.Nullable;

/** Function 43 with MEI type 14 (section 6.21). Other MEI types count as vendor functions. */
final class IdentificationCodec extends Codec<ReadDeviceIdentification, DeviceIdentification> {
  static final int CODE = 43;
  static final byte MEI_TYPE = 14;
  private static final int HEADER = 7;

  IdentificationCodec() {
    super(
        CODE,
        "read device identification",
        ReadDeviceIdentification.class,
        Effect.READ,
        "identification",
        Length.fixed(4),
        IdentificationCodec::lengthOfReply);
  }

  private static int lengthOfReply(ByteBuffer in, int at) {
    if (at + HEADER > in.limit()) {
      return Receiver.NEED_MORE;
    }
    int length = HEADER;
    for (int left = in.get(at + HEADER - 1) & 0xFF; left > 0; left--) {
      if (at + length + 2 > in.limit()) {
        return Receiver.NEED_MORE;
      }
      length += 2 + (in.get(at + length + 1) & 0xFF);
    }
    return length;
  }

  @Override
  byte[] encodeRequest(ReadDeviceIdentification request) {
    return pdu(3)
        .put(MEI_TYPE)
        .put((byte) request.category().code())
        .put((byte) request.objectId())
        .array();
  }

  @Override
  ReadDeviceIdentification decodeRequest(ByteBuffer data) throws DeviceException {
    int asked = data.getChar() & 0xFF;
    Optional<Category> category =
        Arrays.stream(Category.values()).filter(known -> known.code() == asked).findAny();
    checkValue(category.isPresent());
    return new ReadDeviceIdentification(category.orElseThrow(), octet(data));
  }

  @Override
  DeviceIdentification serve(ReadDeviceIdentification request, Serving serving)
      throws ModbusException {
    NavigableMap<Integer, String> all = new TreeMap<>(serving.handler().identification(serving));
    int conformity = all.ceilingKey(0x80) != null ? 0x83 : all.ceilingKey(3) != null ? 0x82 : 0x81;
    int first = request.objectId();
    int last =
        switch (request.category()) {
          case BASIC -> 2;
          case REGULAR -> 0x7F;
          case EXTENDED -> 0xFF;
          case INDIVIDUAL -> first;
        };
    if (first > last || !all.containsKey(first)) {
      checkAddress(request.category() != Category.INDIVIDUAL);
      first = 0;
    }
    Map<Integer, String> page = new TreeMap<>();
    int room = Math.min(serving.pduLimit(), 253) - HEADER;
    for (Map.Entry<Integer, String> object : all.subMap(first, true, last, true).entrySet()) {
      room -= 2 + object.getValue().length();
      if (room < 0 && page.isEmpty()) {
        throw new IllegalArgumentException(
            "identification object " + object.getKey() + " does not fit one reply");
      }
      if (room < 0) {
        return new DeviceIdentification(conformity, page, OptionalInt.of(object.getKey()));
      }
      page.put(object.getKey(), object.getValue());
    }
    return new DeviceIdentification(conformity, page, OptionalInt.empty());
  }

  @Override
  byte[] encodeReply(ReadDeviceIdentification request, @Nullable DeviceIdentification result) {
    Map<Integer, String> objects = requireNonNull(result).objects();
    ByteBuffer out =
        pdu(
            HEADER
                - 1
                + objects.values().stream()
                    .mapToInt(text -> 2 + text.getBytes(ISO_8859_1).length)
                    .sum());
    out.put(MEI_TYPE).put((byte) request.category().code()).put((byte) result.conformity());
    out.put((byte) (result.next().isPresent() ? 0xFF : 0))
        .put((byte) result.next().orElse(0))
        .put((byte) objects.size());
    objects.forEach(
        (id, text) -> {
          byte[] bytes = text.getBytes(ISO_8859_1);
          out.put(id.byteValue()).put((byte) bytes.length).put(bytes);
        });
    return out.array();
  }

  @Override
  DeviceIdentification decodeReply(
      ReadDeviceIdentification request, ByteBuffer data, ExtraData extra)
      throws ReplyMismatchException {
    if (data.get() != MEI_TYPE || octet(data) != request.category().code()) {
      throw new ReplyMismatchException("it answers another category");
    }
    int conformity = octet(data);
    boolean more = data.get() != 0;
    int next = octet(data);
    Map<Integer, String> objects = new TreeMap<>();
    for (int left = octet(data); left > 0; left--) {
      objects.put(octet(data), new String(bytes(data, octet(data)), ISO_8859_1));
    }
    if (request.category() == Category.INDIVIDUAL
        ? !objects.containsKey(request.objectId())
        : more && next <= request.objectId()) {
      throw new ReplyMismatchException(
          "it lacks the object asked for, or its continuation does not advance");
    }
    return new DeviceIdentification(
        conformity,
        objects,
        more && request.category() != Category.INDIVIDUAL
            ? OptionalInt.of(next)
            : OptionalInt.empty());
  }

  @Override
  String subject(ReadDeviceIdentification request) {
    return "object " + request.objectId();
  }
}
