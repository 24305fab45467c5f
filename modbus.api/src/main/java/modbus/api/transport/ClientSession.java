package modbus.api.transport;

import modbus.api.ModbusClient;
import org.osgi.annotation.versioning.ProviderType;

/** The transport's side of a client. The first {@link #poll} opens the link. Thread-safe. */
@ProviderType
public interface ClientSession extends Session {
  /** Returns the service. */
  ModbusClient client();

  /**
   * As {@link #poll}, but it reads only where a timeout needs that. A transport that polls whenever
   * the wire is readable can call this for the alarm, and save a system call.
   */
  void onAlarm();

  /** Ends an attempt well. The session closes the wire when it is done with it. */
  void connected(Wire wire);

  /** Ends an attempt badly, with a cause that people can act on. */
  void failed(String cause);
}
