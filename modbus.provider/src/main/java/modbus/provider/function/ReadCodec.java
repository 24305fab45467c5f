package modbus.provider.function;

import static java.util.Objects.requireNonNull;

import java.nio.ByteBuffer;
import java.util.List;
import java.util.Locale;
import java.util.function.BiFunction;
import java.util.function.ToIntFunction;
import modbus.api.Bits;
import modbus.api.DeviceException;
import modbus.api.ModbusException;
import modbus.api.Registers;
import modbus.api.Table;
import modbus.api.request.ReadCoils;
import modbus.api.request.ReadDiscreteInputs;
import modbus.api.request.ReadHoldingRegisters;
import modbus.api.request.ReadInputRegisters;
import modbus.api.request.Request;
import modbus.api.server.Caller;
import modbus.api.server.UnitHandler;
import org.jspecify.annotations.Nullable;

/** Functions 1 to 4 (sections 6.1 to 6.4), which differ only in their table. */
abstract class ReadCodec<Q extends Request<R>, R> extends Codec<Q, R> {
  /** How a request type is made and taken apart. */
  record Shape<Q>(
      Class<Q> type,
      BiFunction<Integer, Integer, Q> make,
      ToIntFunction<Q> address,
      ToIntFunction<Q> quantity) {}

  /** One of the four read methods of a handler. */
  interface Reader<R> {
    R read(UnitHandler handler, Caller caller, int address, int quantity) throws ModbusException;
  }

  private final Table table;
  private final Shape<Q> shape;
  private final Reader<R> reader;

  private ReadCodec(int code, Table table, Shape<Q> shape, String handlerMethod, Reader<R> reader) {
    super(
        code,
        "read " + table.name().toLowerCase(Locale.ROOT).replace('_', ' '),
        shape.type(),
        Effect.READ,
        handlerMethod,
        Length.fixed(5),
        Length.countedAt(1));
    this.table = table;
    this.shape = shape;
    this.reader = reader;
  }

  static List<Codec<?, ?>> all() {
    return List.of(
        new OfBits<>(
            1,
            Table.COILS,
            new Shape<>(ReadCoils.class, ReadCoils::new, ReadCoils::address, ReadCoils::quantity),
            "readCoils",
            UnitHandler::readCoils),
        new OfBits<>(
            2,
            Table.DISCRETE_INPUTS,
            new Shape<>(
                ReadDiscreteInputs.class,
                ReadDiscreteInputs::new,
                ReadDiscreteInputs::address,
                ReadDiscreteInputs::quantity),
            "readDiscreteInputs",
            UnitHandler::readDiscreteInputs),
        new OfRegisters<>(
            3,
            Table.HOLDING_REGISTERS,
            new Shape<>(
                ReadHoldingRegisters.class,
                ReadHoldingRegisters::new,
                ReadHoldingRegisters::address,
                ReadHoldingRegisters::quantity),
            "readHoldingRegisters",
            UnitHandler::readHoldingRegisters),
        new OfRegisters<>(
            4,
            Table.INPUT_REGISTERS,
            new Shape<>(
                ReadInputRegisters.class,
                ReadInputRegisters::new,
                ReadInputRegisters::address,
                ReadInputRegisters::quantity),
            "readInputRegisters",
            UnitHandler::readInputRegisters));
  }

  final int quantity(Q request) {
    return shape.quantity().applyAsInt(request);
  }

  @Override
  final byte[] encodeRequest(Q request) {
    return words(shape.address().applyAsInt(request), quantity(request));
  }

  @Override
  final Q decodeRequest(ByteBuffer data) throws DeviceException {
    int address = data.getChar();
    int quantity = data.getChar();
    checkSpan(
        address,
        quantity,
        table.holdsBits() ? ReadCoils.MAX_QUANTITY : ReadHoldingRegisters.MAX_QUANTITY);
    return shape.make().apply(address, quantity);
  }

  @Override
  final R serve(Q request, Serving serving) throws ModbusException {
    return reader.read(
        serving.handler(), serving, shape.address().applyAsInt(request), quantity(request));
  }

  @Override
  final int replySize(Q request) {
    return 2 + (table.holdsBits() ? (quantity(request) + 7) / 8 : 2 * quantity(request));
  }

  @Override
  final String subject(Q request) {
    return span(table, shape.address().applyAsInt(request), quantity(request));
  }

  private static final class OfBits<Q extends Request<Bits>> extends ReadCodec<Q, Bits> {
    OfBits(int code, Table table, Shape<Q> shape, String handlerMethod, Reader<Bits> reader) {
      super(code, table, shape, handlerMethod, reader);
    }

    @Override
    byte[] encodeReply(Q request, @Nullable Bits result) {
      checkResultSize(requireNonNull(result).size(), quantity(request));
      return counted(result.toBytes());
    }

    @Override
    Bits decodeReply(Q request, ByteBuffer data, ExtraData extra) throws ReplyMismatchException {
      byteCount(data, replySize(request) - 2, extra);
      return Bits.fromBytes(data.array(), data.position(), quantity(request));
    }
  }

  private static final class OfRegisters<Q extends Request<Registers>>
      extends ReadCodec<Q, Registers> {
    OfRegisters(
        int code, Table table, Shape<Q> shape, String handlerMethod, Reader<Registers> reader) {
      super(code, table, shape, handlerMethod, reader);
    }

    @Override
    byte[] encodeReply(Q request, @Nullable Registers result) {
      return registersReply(quantity(request), result);
    }

    @Override
    Registers decodeReply(Q request, ByteBuffer data, ExtraData extra)
        throws ReplyMismatchException {
      return registersReply(data, quantity(request), extra);
    }
  }
}
