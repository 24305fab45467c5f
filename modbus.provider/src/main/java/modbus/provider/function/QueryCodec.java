package modbus.provider.function;

import static java.util.Objects.requireNonNull;

import java.nio.ByteBuffer;
import java.util.List;
import java.util.Objects;
import java.util.stream.IntStream;
import modbus.api.ModbusException;
import modbus.api.request.CommEventCounter;
import modbus.api.request.CommEventLog;
import modbus.api.request.GetCommEventCounter;
import modbus.api.request.GetCommEventLog;
import modbus.api.request.ReadExceptionStatus;
import modbus.api.request.ReportServerId;
import modbus.api.request.Request;
import org.jspecify.annotations.Nullable;

/**
 * Functions 7, 11, 12 and 17 (sections 6.7, 6.9, 6.10 and 6.13), whose requests are the function
 * code alone.
 */
abstract class QueryCodec<Q extends Request<R>, R> extends Codec<Q, R> {
  private final Q only;

  private QueryCodec(Q only, String name, Class<Q> type, String handlerMethod, Length replyLength) {
    super(only.function(), name, type, Effect.READ, handlerMethod, Length.fixed(1), replyLength);
    this.only = only;
  }

  static List<Codec<?, ?>> all() {
    return List.of(new ExceptionStatus(), new EventCounter(), new EventLog(), new ServerId());
  }

  @Override
  final byte[] encodeRequest(Q request) {
    return words();
  }

  @Override
  final Q decodeRequest(ByteBuffer data) {
    return only;
  }

  private static final class ExceptionStatus extends QueryCodec<ReadExceptionStatus, Integer> {
    ExceptionStatus() {
      super(
          new ReadExceptionStatus(),
          "read exception status",
          ReadExceptionStatus.class,
          "readExceptionStatus",
          Length.fixed(2));
    }

    @Override
    Integer serve(ReadExceptionStatus request, Serving serving) throws ModbusException {
      return serving.handler().readExceptionStatus(serving);
    }

    @Override
    byte[] encodeReply(ReadExceptionStatus request, @Nullable Integer result) {
      return pdu(1).put((byte) Objects.checkIndex(requireNonNull(result), 256)).array();
    }

    @Override
    Integer decodeReply(ReadExceptionStatus request, ByteBuffer data, ExtraData extra) {
      return octet(data);
    }

    @Override
    int replySize(ReadExceptionStatus request) {
      return 2;
    }
  }

  private static final class EventCounter
      extends QueryCodec<GetCommEventCounter, CommEventCounter> {
    EventCounter() {
      super(
          new GetCommEventCounter(),
          "get comm event counter",
          GetCommEventCounter.class,
          "",
          Length.fixed(5));
    }

    @Override
    CommEventCounter serve(GetCommEventCounter request, Serving serving) {
      return serving.commState().eventCounter();
    }

    @Override
    byte[] encodeReply(GetCommEventCounter request, @Nullable CommEventCounter result) {
      return words(requireNonNull(result).status(), result.eventCount());
    }

    @Override
    CommEventCounter decodeReply(GetCommEventCounter request, ByteBuffer data, ExtraData extra) {
      return new CommEventCounter(data.getChar(), data.getChar());
    }

    @Override
    int replySize(GetCommEventCounter request) {
      return 5;
    }
  }

  private static final class EventLog extends QueryCodec<GetCommEventLog, CommEventLog> {
    EventLog() {
      super(
          new GetCommEventLog(),
          "get comm event log",
          GetCommEventLog.class,
          "",
          Length.countedAt(1));
    }

    @Override
    CommEventLog serve(GetCommEventLog request, Serving serving) {
      return serving.commState().eventLog(serving.pduLimit() - 8);
    }

    @Override
    byte[] encodeReply(GetCommEventLog request, @Nullable CommEventLog result) {
      ByteBuffer data = ByteBuffer.allocate(6 + requireNonNull(result).events().size());
      putWords(
          data, result.counter().status(), result.counter().eventCount(), result.messageCount());
      result.events().forEach(event -> data.put(event.byteValue()));
      return counted(data.array());
    }

    @Override
    CommEventLog decodeReply(GetCommEventLog request, ByteBuffer data, ExtraData extra) {
      int events = octet(data) - 6;
      return new CommEventLog(
          new CommEventCounter(data.getChar(), data.getChar()),
          data.getChar(),
          IntStream.range(0, events).mapToObj(i -> octet(data)).toList());
    }
  }

  private static final class ServerId extends QueryCodec<ReportServerId, byte[]> {
    ServerId() {
      super(
          new ReportServerId(),
          "report server id",
          ReportServerId.class,
          "reportServerId",
          Length.countedAt(1));
    }

    @Override
    byte[] serve(ReportServerId request, Serving serving) throws ModbusException {
      return serving.handler().reportServerId(serving);
    }

    @Override
    byte[] encodeReply(ReportServerId request, byte @Nullable [] result) {
      return counted(requireNonNull(result));
    }

    @Override
    byte[] decodeReply(ReportServerId request, ByteBuffer data, ExtraData extra) {
      return bytes(data, octet(data));
    }
  }
}
