package modbus.api;

/**
 * Where the bytes of a value lie on the wire, A being the most significant. The same two swaps
 * apply to a value of any width, strings included.
 */
public enum WordOrder {
  /** Big-endian: the high register first. */
  ABCD,
  /** The registers in reverse: the low register first. */
  CDAB,
  /** The two bytes of each register swapped. */
  BADC,
  /** Little-endian: both swaps. */
  DCBA;

  /** Returns where byte {@code index} of a big-endian value of {@code registers} registers lies. */
  int place(int index, int registers) {
    int register = this == CDAB || this == DCBA ? registers - 1 - index / 2 : index / 2;
    return 2 * register + (this == BADC || this == DCBA ? 1 - index % 2 : index % 2);
  }
}
