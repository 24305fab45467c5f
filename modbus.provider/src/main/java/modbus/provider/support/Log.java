package modbus.provider.support;

import org.osgi.service.log.Logger;

/** Where the core reports. */
public interface Log {
  void info(String message);

  void warn(String message);

  /**
   * Messages quote devices and users, so they are never a format, and hold no control characters.
   */
  static Log to(Logger logger) {
    return new Log() {
      @Override
      public void info(String message) {
        logger.info("{}", plain(message));
      }

      @Override
      public void warn(String message) {
        logger.warn("{}", plain(message));
      }
    };
  }

  private static String plain(String message) {
    return message.replaceAll("[\\p{Cc}&&[^\\n]]", "?").replace("\n", "\n  ");
  }
}
