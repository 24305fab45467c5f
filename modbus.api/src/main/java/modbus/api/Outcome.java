package modbus.api;

/** What became of a request that failed. Only {@link #UNKNOWN} leaves a write in doubt. */
public enum Outcome {
  /** No byte of the request left this machine. */
  NOT_SENT,
  /** The device answered that it did not act. */
  REFUSED,
  /** The device may or may not have acted. Read back before you write again. */
  UNKNOWN
}
