package modbus.api.transport;

import modbus.api.server.ModbusServer;
import org.jspecify.annotations.Nullable;
import org.osgi.annotation.versioning.ProviderType;

/** The transport's side of a server. The first {@link #poll} opens the link. Thread-safe. */
@ProviderType
public interface ServerSession extends Session {
  /** Returns the service. */
  ModbusServer server();

  /** Ends an attempt well. */
  void listening();

  /** Ends an attempt badly; the link is opened again after a back-off. */
  void failed(String cause);

  /** Notes a peer that was turned away, for the status and the log. */
  void refused(String cause);

  /**
   * Serves one connection, one datagram peer or the serial line. When a serial wire fails, the link
   * is opened again.
   *
   * @param role the role in the peer's certificate
   * @param mayWrite whether the peer may change state, unless the whole server is read-only
   */
  Session accept(Wire wire, Clock clock, String peer, @Nullable String role, boolean mayWrite);
}
