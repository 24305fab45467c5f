package modbus.provider.client;

/**
 * Whether to read straight after a write, before waiting. A peer on the same core has often
 * answered by then, for many turns in a row, and a distant one never. A race between threads costs
 * one needless read at worst.
 */
final class Hunch {
  private static final int LONGEST_REST = 16;

  private int rest;
  private int nextRest = 1;

  /** Call once for each turn. */
  boolean worthTrying() {
    rest = Math.max(rest - 1, -1);
    return rest < 0;
  }

  void proved(boolean right) {
    rest = right ? 0 : nextRest;
    nextRest = right ? 1 : Math.min(2 * nextRest, LONGEST_REST);
  }
}
