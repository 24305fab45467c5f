package modbus.api.transport;

import java.nio.ByteBuffer;
import org.osgi.annotation.versioning.ConsumerType;

/**
 * A configured {@link Framing}. It keeps no state: unfinished input stays in the caller's buffer.
 * Buffers are backed by an array, from offset 0.
 */
@ConsumerType
public interface Framer {
  /** How long the line has been quiet. */
  enum Silence {
    /** Bytes have just come. */
    NONE,
    /** Long enough to end a frame, though an adapter may still be holding bytes back. */
    PAUSE,
    /** Nothing more will come: all input must be consumed. */
    END
  }

  /** Returns whether frames carry a transaction id. */
  boolean numbered();

  /** Returns whether a serial line must be silent for 3.5 characters before each frame. */
  boolean needsGap();

  /** Returns the size on the wire of a frame with a PDU of this size. */
  int frameSize(int pduSize);

  /** Appends one frame. There is room for it. */
  void encode(int transactionId, int unit, byte[] pdu, ByteBuffer out);

  /**
   * Consumes input up to the end of the next frame and reports each consumed byte to the receiver.
   * It must leave less than a largest frame unconsumed when it finds none.
   *
   * @return whether to call again
   */
  boolean decode(ByteBuffer in, Silence silence, Receiver receiver);
}
