package modbus.api.request;

/** The range checks of the requests. */
final class Ranges {
  private Ranges() {}

  static void check(String what, int value, int min, int max) {
    if (value < min || value > max) {
      throw new IllegalArgumentException(
          what + " " + value + " is out of range: allowed " + min + " to " + max);
    }
  }

  static void word(String what, int value) {
    check(what, value, 0, 0xFFFF);
  }

  static void span(int address, int quantity, int maxQuantity) {
    check("quantity", quantity, 1, maxQuantity);
    check("address", address, 0, 0x10000 - quantity);
  }
}
