package modbus.common.text;

/** Text as devices keep it in registers. */
public final class DeviceText {
  private DeviceText() {}

  /** Removes the FF bytes of erased memory from its end. */
  public static String withoutErased(String text) {
    return text.replaceFirst("\\xFF+\\z", "");
  }

  /** Removes the spaces and the FF bytes of erased memory from its end. */
  public static String withoutPadding(String text) {
    int end = text.length();
    while (end > 0
        && (text.charAt(end - 1) == 0xFF || Character.isWhitespace(text.charAt(end - 1)))) {
      end--;
    }
    return text.substring(0, end);
  }
}
