package modbus.provider.function;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import modbus.api.DeviceException;
import modbus.api.ModbusException;
import modbus.api.request.FileRange;
import modbus.api.request.FileRecords;
import modbus.api.request.WriteFileRecords;

/** Function 21 (section 6.15). */
final class WriteFileCodec extends WriteCodec<WriteFileRecords> {
  WriteFileCodec() {
    super(
        21,
        "write file record",
        WriteFileRecords.class,
        "writeFileRecords",
        Length.countedAt(1),
        Length.countedAt(1));
  }

  @Override
  byte[] encodeRequest(WriteFileRecords request) {
    ByteBuffer data =
        ByteBuffer.allocate(
            request.runs().stream()
                .mapToInt(run -> ReadFileCodec.RANGE_SIZE + 2 * run.values().size())
                .sum());
    request
        .runs()
        .forEach(
            run ->
                ReadFileCodec.putRange(data, run.file(), run.record(), run.values().size())
                    .put(run.values().toBytes()));
    return counted(data.array());
  }

  @Override
  WriteFileRecords decodeRequest(ByteBuffer data) throws DeviceException {
    checkValue(octet(data) > ReadFileCodec.RANGE_SIZE);
    List<FileRecords> runs = new ArrayList<>();
    while (data.hasRemaining()) {
      FileRange range = ReadFileCodec.range(data);
      runs.add(new FileRecords(range.file(), range.record(), registers(data, range.quantity())));
    }
    return new WriteFileRecords(runs);
  }

  @Override
  void write(WriteFileRecords request, Serving serving) throws ModbusException {
    serving.handler().writeFileRecords(serving, request.runs());
  }

  @Override
  String subject(WriteFileRecords request) {
    return "file " + request.runs().get(0).file() + " record " + request.runs().get(0).record();
  }
}
