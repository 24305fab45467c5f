package modbus.provider.function;

/** What to do with a read reply that holds more than was asked for. */
public enum ExtraData {
  REFUSE,
  TRIM,
  KEEP
}
