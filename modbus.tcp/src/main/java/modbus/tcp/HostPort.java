package modbus.tcp;

import java.net.InetSocketAddress;
import java.util.regex.Pattern;
import modbus.api.config.Key;
import modbus.api.config.Settings;
import modbus.api.transport.Link;

/** Where a client connects or a server listens. */
record HostPort(String protocol, String host, int port) {
  static final Key<String> PROTOCOL =
      Key.choice("protocol", "tcp", "udp", "tls").about("Protocol", "tls is Modbus/TCP Security.");

  private static final Pattern HOST =
      Pattern.compile("[\\w.-]+|[0-9a-fA-F:.]*:[0-9a-fA-F.]*:[0-9a-fA-F:.]*(%[\\w.-]+)?");
  private static final Pattern IN_BRACKETS = Pattern.compile("^\\[(.*)]$");
  private static final Pattern IPV4 =
      Pattern.compile(
          "((25[0-5]|2[0-4][0-9]|1?[0-9]?[0-9])\\.){3}(25[0-5]|2[0-4][0-9]|1?[0-9]?[0-9])");

  static HostPort of(Settings settings, Key<String> hostKey, Key<Integer> portKey) {
    String protocol = settings.get(PROTOCOL);
    String host = IN_BRACKETS.matcher(settings.get(hostKey)).replaceAll("$1");
    if (!HOST.matcher(host).matches()) {
      throw new IllegalArgumentException(
          "bad host '" + host + "': allowed a host name or an IP address, without a port");
    }
    return new HostPort(
        protocol,
        host,
        protocol.equals("tls") && !settings.has(portKey) ? 802 : settings.get(portKey));
  }

  /** Whether the text is an IP address, which needs no look-up. */
  static boolean literal(String host) {
    return host.contains(":") || IPV4.matcher(host).matches();
  }

  static String describe(InetSocketAddress address) {
    return new HostPort("", address.getAddress().getHostAddress(), address.getPort()).toString();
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
