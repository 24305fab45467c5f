package modbus.tcp;

import java.net.InetSocketAddress;
import modbus.api.config.Key;
import modbus.api.config.Settings;
import modbus.api.transport.Link;

/** Where a client connects or a server listens. */
record Place(String protocol, String host, int port) {
  static final Key<String> PROTOCOL =
      Key.choice("protocol", "tcp", "udp", "tls").about("Protocol", "tls is Modbus/TCP Security.");

  static Place of(Settings settings, Key<String> hostKey, Key<Integer> portKey) {
    String protocol = settings.get(PROTOCOL);
    String host = settings.get(hostKey).replaceAll("^\\[(.*)]$", "$1");
    if (!host.matches("[\\w.-]+|[0-9a-fA-F:.]*:[0-9a-fA-F.]*:[0-9a-fA-F:.]*(%[\\w.-]+)?")) {
      throw new IllegalArgumentException(
          "bad host '" + host + "': allowed a host name or an IP address, without a port");
    }
    return new Place(
        protocol,
        host,
        protocol.equals("tls") && !settings.has(portKey) ? 802 : settings.get(portKey));
  }

  /** Whether the text is an IP address, which needs no look-up. */
  static boolean literal(String host) {
    return host.contains(":")
        || host.matches(
            "((25[0-5]|2[0-4][0-9]|1?[0-9]?[0-9])\\.){3}(25[0-5]|2[0-4][0-9]|1?[0-9]?[0-9])");
  }

  static String describe(InetSocketAddress address) {
    return new Place("", address.getAddress().getHostAddress(), address.getPort()).toString();
  }

  boolean udp() {
    return protocol.equals("udp");
  }

  Link.Medium medium() {
    return udp() ? Link.Medium.DATAGRAM : Link.Medium.STREAM;
  }

  String url(String framing) {
    return (framing.equals("mbap") ? "" : framing + "+") + protocol + "://" + this;
  }

  @Override
  public String toString() {
    return (host.contains(":") ? "[" + host + "]" : host) + ":" + port;
  }
}
