package modbus.api.transport;

import java.io.IOException;
import java.nio.ByteBuffer;
import org.osgi.annotation.versioning.ConsumerType;

/**
 * One open connection or port. The core calls it from any thread, but one at a time apart from
 * {@link #await} and {@link #wake}. No other method may block or call the core.
 */
@ConsumerType
public interface Wire {
  /** Reads what has come: as much as fits, or one datagram. Returns the count, or -1 at the end. */
  int read(ByteBuffer into) throws IOException;

  /**
   * Writes what it can. On a datagram link the bytes are one frame. Returns false if the core
   * should call again once the wire is writable, even with no new bytes.
   */
  boolean write(ByteBuffer from) throws IOException;

  /**
   * Says when to call {@link Session#poll}: while readable, while writable, both or neither. A new
   * wire is watched for reading.
   */
  void watch(boolean readable, boolean writable);

  /**
   * Readies the wire for one of the core's callers or workers to wait in {@link #await}, which
   * saves two thread switches a request, or returns false. The loan ends when the wire is watched
   * for reading again.
   */
  default boolean lend() {
    return false;
  }

  /**
   * Blocks until the wire may be readable, it is closed, {@link #wake} is called or the thread is
   * interrupted.
   */
  default void await() throws IOException {
    throw new UnsupportedOperationException();
  }

  /** Ends the current or the next {@link #await}. */
  default void wake() {}

  /** Closes it. May be called more than once. */
  void close();
}
