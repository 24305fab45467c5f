package modbus.api.request;

import java.util.List;
import modbus.api.Registers;

/**
 * Function 20: reads runs of file records. The result has one entry for each range.
 *
 * @param ranges 1 to 35 ranges, whose reply must fit in 253 bytes: 2, and for each range 2 more
 *     than its registers take
 */
public record ReadFileRecords(List<FileRange> ranges) implements Request<List<Registers>> {
  /** Checks the ranges and copies the list. */
  public ReadFileRecords {
    ranges = List.copyOf(ranges);
    Ranges.check("number of ranges", ranges.size(), 1, 35);
    Ranges.check(
        "reply size",
        2 + ranges.stream().mapToInt(range -> 2 + 2 * range.quantity()).sum(),
        6,
        253);
  }

  @Override
  public int function() {
    return 20;
  }
}
