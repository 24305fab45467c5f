package modbus.provider.function;

/** What a request does to a device. */
public enum Effect {
  /** Changes nothing, so it may be sent again. */
  READ,
  /** Changes state and returns nothing, so it may be broadcast. */
  WRITE,
  /** May change state, and returns data. */
  BOTH
}
