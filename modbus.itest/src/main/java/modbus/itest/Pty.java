package modbus.itest;

import com.sun.jna.Library;
import com.sun.jna.Native;
import com.sun.jna.NativeLong;
import java.util.Arrays;
import java.util.concurrent.atomic.AtomicBoolean;

/** A pseudo-terminal: a serial port at {@link #path}, whose far end is this object. */
public final class Pty implements AutoCloseable {
  /** The C functions that it takes. */
  public interface Libc extends Library {
    int posix_openpt(int flags);

    int grantpt(int fd);

    int unlockpt(int fd);

    String ptsname(int fd);

    int open(String path, int flags);

    int close(int fd);

    int tcgetattr(int fd, byte[] termios);

    void cfmakeraw(byte[] termios);

    int tcsetattr(int fd, int when, byte[] termios);

    int poll(int[] pollfd, NativeLong count, int millis);

    NativeLong read(int fd, byte[] into, NativeLong count);

    NativeLong write(int fd, byte[] from, NativeLong count);
  }

  private static final Libc C = Native.load("c", Libc.class);
  private static final int READ_WRITE_NOCTTY_CLOEXEC = 0x2 | 0x100 | 0x80000;
  private static final int POLLIN = 1;

  private final int master = C.posix_openpt(READ_WRITE_NOCTTY_CLOEXEC);

  /** Holding the port open keeps the far end from seeing a hang-up between users. */
  private final int slave;

  private final String path;
  private final AtomicBoolean closed = new AtomicBoolean();

  /** A terminal that is not raw is left cooked, as a login leaves it. */
  public Pty(boolean raw) {
    if (master < 0 || C.grantpt(master) != 0 || C.unlockpt(master) != 0) {
      throw new IllegalStateException("no pseudo-terminal: errno " + Native.getLastError());
    }
    path = C.ptsname(master);
    slave = C.open(path, READ_WRITE_NOCTTY_CLOEXEC);
    if (raw) {
      byte[] termios = new byte[256];
      C.tcgetattr(slave, termios);
      C.cfmakeraw(termios);
      C.tcsetattr(slave, 0, termios);
    }
  }

  public String path() {
    return path;
  }

  /** Returns what the port has sent, or nothing if the time runs out. */
  public byte[] read(int millis) {
    byte[] bytes = new byte[1024];
    boolean ready = C.poll(new int[] {master, POLLIN}, new NativeLong(1), millis) > 0;
    return Arrays.copyOf(
        bytes,
        ready ? Math.max(0, C.read(master, bytes, new NativeLong(bytes.length)).intValue()) : 0);
  }

  public void write(byte[] bytes) {
    C.write(master, bytes, new NativeLong(bytes.length));
  }

  /** To the port's user, this is an unplugged adapter. */
  @Override
  public void close() {
    if (!closed.getAndSet(true)) {
      C.close(slave);
      C.close(master);
    }
  }
}
