package modbus.api.request;

import modbus.api.Registers;

/**
 * Function 8: a diagnostic. The result is the reply's data; it is empty for {@link
 * #FORCE_LISTEN_ONLY}, which has no reply.
 *
 * @param subFunction 0 to 65535, such as one of the constants
 * @param data 1 to 125 registers; most sub-functions take a single zero
 */
public record Diagnostics(int subFunction, Registers data) implements Request<Registers> {
  /** Echoes the data. */
  public static final int RETURN_QUERY_DATA = 0;

  /** Clears the counters and ends listen-only mode; data 0xFF00 also clears the event log. */
  public static final int RESTART_COMMUNICATIONS = 1;

  /** Reads the diagnostic register. */
  public static final int DIAGNOSTIC_REGISTER = 2;

  /** Sets the last character of an ASCII request, given in the high byte. */
  public static final int CHANGE_ASCII_DELIMITER = 3;

  /** Silences the unit until {@link #RESTART_COMMUNICATIONS}. */
  public static final int FORCE_LISTEN_ONLY = 4;

  /** Clears the counters. */
  public static final int CLEAR_COUNTERS = 10;

  /** Counts good frames on the bus. */
  public static final int BUS_MESSAGES = 11;

  /** Counts checksum errors. */
  public static final int BUS_ERRORS = 12;

  /** Counts exception replies. */
  public static final int EXCEPTIONS = 13;

  /** Counts requests to the unit. */
  public static final int SERVER_MESSAGES = 14;

  /** Counts requests that got no reply. */
  public static final int NO_RESPONSES = 15;

  /** Counts replies with exception 07. */
  public static final int NEGATIVE_ACKNOWLEDGES = 16;

  /** Counts replies with exception 06. */
  public static final int BUSY_REPLIES = 17;

  /** Counts requests lost to character overrun. */
  public static final int OVERRUNS = 18;

  /** Clears the overrun counter. */
  public static final int CLEAR_OVERRUNS = 20;

  /** Checks the ranges. */
  public Diagnostics {
    Ranges.word("sub-function", subFunction);
    Ranges.check("quantity", data.size(), 1, 125);
  }

  /** Makes a request whose data is a single zero. */
  public Diagnostics(int subFunction) {
    this(subFunction, Registers.of(0));
  }

  @Override
  public int function() {
    return 8;
  }
}
