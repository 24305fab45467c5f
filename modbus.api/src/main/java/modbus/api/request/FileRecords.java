package modbus.api.request;

import modbus.api.Registers;

/**
 * Values for a run of records in a file.
 *
 * @param file 1 to 65535
 * @param record the first record, 0 to 9999
 * @param values 1 to 124 registers, ending by record 9999
 */
public record FileRecords(int file, int record, Registers values) {
  /** Checks the ranges. */
  public FileRecords {
    var unused = new FileRange(file, record, values.size());
  }
}
