package modbus.serial;

import com.fazecast.jSerialComm.SerialPort;
import com.fazecast.jSerialComm.SerialPortInvalidPortException;
import java.io.File;
import java.io.IOException;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import modbus.api.transport.SerialPorts;
import modbus.common.log.ServiceLog;
import org.osgi.framework.BundleContext;
import org.osgi.service.component.annotations.Activate;
import org.osgi.service.component.annotations.Component;
import org.osgi.service.component.annotations.Deactivate;

/** Opens the machine's ports, and knows which configuration holds each. */
@Component(service = {Ports.class, SerialPorts.class})
public final class Ports implements SerialPorts {
  private static final String RANDOMIZE = "jSerialComm.library.randomizeNativeName";

  private final Map<String, String> holders = new ConcurrentHashMap<>();

  private final ServiceLog log;

  @Activate
  public Ports(BundleContext context) {
    log = new ServiceLog(context, Ports.class);
    // Without this, jSerialComm cannot load its native library again after its bundle is refreshed.
    System.setProperty(RANDOMIZE, System.getProperty(RANDOMIZE, "true"));
  }

  @Deactivate
  void deactivate() {
    log.close();
  }

  @Override
  public Map<String, String> list() {
    Map<String, String> ports = new TreeMap<>();
    holders.keySet().forEach(path -> ports.put(path, "serial port"));
    for (SerialPort port : SerialPort.getCommPorts()) {
      ports.put(port.getSystemPortPath(), port.getPortDescription());
    }
    holders.forEach(
        (path, holder) ->
            ports.computeIfPresent(
                path, (same, description) -> description + ", held by " + holder));
    return ports;
  }

  /** The port is looked up anew each time, since one that was plugged in again is another port. */
  SerialPort open(LineSettings line, String holder) throws IOException {
    String cannot = "cannot open " + line.device() + ": ";
    SerialPort port =
        find(line.device())
            .orElseThrow(() -> new IOException(cannot + "no such serial port; see modbus:ports"));
    String other = holders.putIfAbsent(port.getSystemPortPath(), holder);
    if (other != null) {
      throw new IOException(cannot + "the port is held by " + other);
    }
    line.applyTo(port);
    boolean opened = port.openPort(0);
    String others = OtherHolders.of(port.getSystemPortPath());
    if (!opened) {
      holders.remove(port.getSystemPortPath());
      throw new IOException(
          cannot
              + explain(port.getLastErrorCode())
              + (others.isEmpty() ? "" : "; it is open in " + others));
    }
    if (!others.isEmpty()) {
      log.warn(
          holder
              + ": "
              + line.device()
              + " is also open in "
              + others
              + "; if that program uses the line, its replies can be taken for ours: stop it");
    }
    // What came while no one listened must not be taken for a request or a reply.
    port.flushIOBuffers();
    return port;
  }

  void close(SerialPort port) {
    port.closePort();
    holders.remove(port.getSystemPortPath());
  }

  private static Optional<SerialPort> find(String device) {
    try {
      // Given a path that is missing, jSerialComm would open a port of the same name in /dev.
      return Optional.of(
          SerialPort.getCommPort(
              device.contains("/") ? Path.of(device).toRealPath().toString() : device));
    } catch (IOException | InvalidPathException | SerialPortInvalidPortException missing) {
      return Optional.empty();
    }
  }

  static String explain(int error) {
    // Windows reports a port in use as "access denied".
    return switch (File.separatorChar == '\\' && error == 5 ? 16 : error) {
      case 2, 6, 19 -> "no such serial port; see modbus:ports";
      case 1, 13 -> "permission denied; add the user to the port's group, often dialout";
      case 11, 16, 35 -> "the port is busy: another program has it open";
      case 21, 25 -> "it is not a serial port";
      case 22, 87 -> "the port refuses these line settings";
      default -> "system error " + error;
    };
  }
}
