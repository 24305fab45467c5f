package modbus.provider.function;

import static java.util.Objects.requireNonNull;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import modbus.api.DeviceException;
import modbus.api.ModbusException;
import modbus.api.Registers;
import modbus.api.request.FileRange;
import modbus.api.request.ReadFileRecords;
import org.jspecify.annotations.Nullable;

/** Function 20 (section 6.14). */
final class ReadFileCodec extends Codec<ReadFileRecords, List<Registers>> {
  static final byte REFERENCE_TYPE = 6;
  static final int RANGE_SIZE = 7;

  ReadFileCodec() {
    super(
        20,
        "read file record",
        ReadFileRecords.class,
        Effect.READ,
        "readFileRecords",
        Length.countedAt(1),
        Length.countedAt(1));
  }

  static ByteBuffer putRange(ByteBuffer out, int file, int record, int quantity) {
    return putWords(out.put(REFERENCE_TYPE), file, record, quantity);
  }

  static FileRange range(ByteBuffer data) throws DeviceException {
    byte referenceType = data.get();
    int file = data.getChar();
    int record = data.getChar();
    int quantity = data.getChar();
    checkSpan(0, quantity, 124);
    checkAddress(
        referenceType == REFERENCE_TYPE
            && file > 0
            && record + quantity <= FileRange.RECORDS_PER_FILE);
    return new FileRange(file, record, quantity);
  }

  @Override
  byte[] encodeRequest(ReadFileRecords request) {
    ByteBuffer data = ByteBuffer.allocate(RANGE_SIZE * request.ranges().size());
    request
        .ranges()
        .forEach(range -> putRange(data, range.file(), range.record(), range.quantity()));
    return counted(data.array());
  }

  @Override
  ReadFileRecords decodeRequest(ByteBuffer data) throws DeviceException {
    checkValue(octet(data) % RANGE_SIZE == 0);
    List<FileRange> ranges = new ArrayList<>();
    while (data.hasRemaining()) {
      ranges.add(range(data));
    }
    return new ReadFileRecords(ranges);
  }

  @Override
  List<Registers> serve(ReadFileRecords request, Serving serving) throws ModbusException {
    List<Registers> runs = new ArrayList<>();
    for (FileRange range : request.ranges()) {
      runs.add(serving.handler().readFileRecords(serving, range));
    }
    return runs;
  }

  @Override
  byte[] encodeReply(ReadFileRecords request, @Nullable List<Registers> result) {
    checkResultSize(requireNonNull(result).size(), request.ranges().size());
    ByteBuffer data = ByteBuffer.allocate(replySize(request) - 2);
    for (int i = 0; i < result.size(); i++) {
      Registers run = result.get(i);
      checkResultSize(run.size(), request.ranges().get(i).quantity());
      data.put((byte) (1 + 2 * run.size())).put(REFERENCE_TYPE).put(run.toBytes());
    }
    return counted(data.array());
  }

  @Override
  List<Registers> decodeReply(ReadFileRecords request, ByteBuffer data, ExtraData extra)
      throws ReplyMismatchException {
    boolean fits = octet(data) == replySize(request) - 2;
    List<Registers> runs = new ArrayList<>();
    for (FileRange range : request.ranges()) {
      if (!fits || octet(data) != 1 + 2 * range.quantity() || data.get() != REFERENCE_TYPE) {
        throw new ReplyMismatchException("it does not hold the records asked for");
      }
      runs.add(registers(data, range.quantity()));
    }
    return List.copyOf(runs);
  }

  @Override
  int replySize(ReadFileRecords request) {
    return 2 + request.ranges().stream().mapToInt(range -> 2 + 2 * range.quantity()).sum();
  }

  @Override
  String subject(ReadFileRecords request) {
    return "file " + request.ranges().get(0).file() + " record " + request.ranges().get(0).record();
  }
}
