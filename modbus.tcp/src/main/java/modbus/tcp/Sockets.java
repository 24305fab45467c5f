package modbus.tcp;

import java.io.IOException;
import java.net.StandardSocketOptions;
import java.nio.channels.SocketChannel;

/** The options that every TCP socket gets. */
final class Sockets {
  private Sockets() {}

  static void tune(SocketChannel socket) throws IOException {
    socket
        .setOption(StandardSocketOptions.TCP_NODELAY, true)
        .setOption(StandardSocketOptions.SO_KEEPALIVE, true);
  }
}
