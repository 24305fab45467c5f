package modbus.api.request;

/**
 * A run of records in a file. A record is one register.
 *
 * @param file 1 to 65535
 * @param record the first record, 0 to 9999
 * @param quantity 1 to 124, ending by record 9999
 */
public record FileRange(int file, int record, int quantity) {
  /** The number of records in a file. */
  public static final int RECORDS_PER_FILE = 10_000;

  /** Checks the ranges. */
  public FileRange {
    Ranges.check("file", file, 1, 0xFFFF);
    Ranges.check("quantity", quantity, 1, 124);
    Ranges.check("record", record, 0, RECORDS_PER_FILE - quantity);
  }
}
