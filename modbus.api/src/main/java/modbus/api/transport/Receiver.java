package modbus.api.transport;

import java.nio.ByteBuffer;
import org.osgi.annotation.versioning.ProviderType;

/**
 * The core's side of {@link Framer#decode}, valid during that call alone. Positions are indexes
 * into the input buffer.
 */
@ProviderType
public interface Receiver {
  /** A PDU length: more bytes are needed to tell. */
  int NEED_MORE = 0;

  /** A PDU length: only silence can end this PDU. */
  int UNKNOWN = -1;

  /** A PDU length: no PDU starts like this. */
  int IMPOSSIBLE = -2;

  /** Returns the likeliest length of the PDU that starts at {@code at}, or one of the constants. */
  int pduLength(int unit, ByteBuffer in, int at);

  /** Returns the second likeliest length, on a bus where both requests and replies are heard. */
  int otherPduLength(int unit, ByteBuffer in, int at);

  /**
   * Returns whether this is how the awaited reply starts. Such a frame must not be given up before
   * {@link Framer.Silence#END}.
   */
  boolean awaits(int unit, int function);

  /** Returns how many replies are awaited; zero on a server. */
  int awaited();

  /**
   * Returns a character that ends a text frame besides the usual ones, as function 8 can set, or
   * -1.
   */
  int delimiter();

  /** Takes a good frame. The id is -1 where the framing has none. */
  void frame(int from, int to, int transactionId, int unit, byte[] pdu);

  /** Takes bytes that are part of no good frame. */
  void noise(int from, int to);

  /**
   * Notes a whole frame with a wrong checksum, and any advice. Its bytes are also reported as
   * noise.
   */
  void corrupt(int unit, int function, String advice);

  /** Notes that the stream has lost its frame boundaries, so that a connection must be closed. */
  void broken(String reason);
}
