package modbus.api.request;

import java.util.List;

/**
 * Function 21: writes runs of file records.
 *
 * @param runs at least one, which must fit in 253 bytes: 2, and for each run 7 more than its
 *     registers take
 */
public record WriteFileRecords(List<FileRecords> runs) implements Request<Void> {
  /** Checks the ranges and copies the list. */
  public WriteFileRecords {
    runs = List.copyOf(runs);
    Ranges.check(
        "request size",
        2 + runs.stream().mapToInt(run -> 7 + 2 * run.values().size()).sum(),
        11,
        253);
  }

  @Override
  public int function() {
    return 21;
  }
}
