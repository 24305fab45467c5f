package modbus.api;

import java.time.Instant;
import org.osgi.annotation.versioning.ProviderType;

/** A frame, or a run of dropped bytes, as it crossed the wire. Immutable: arrays are copies. */
@ProviderType
public interface TracedFrame {
  /** Which way the bytes went. */
  enum Direction {
    /** A frame that this side sent. */
    SENT,
    /** A good frame that this side heard. */
    RECEIVED,
    /** Input that was part of no good frame. */
    DROPPED
  }

  /** Returns when the frame was sent or its last byte was heard. */
  Instant time();

  /** Returns which way the bytes went. */
  Direction direction();

  /** Returns the other side: an address and port, or a URL. */
  String peer();

  /** Returns the bytes on the wire, inside any TLS. */
  byte[] bytes();

  /** Returns whether the frame is a request rather than a reply or dropped input. */
  boolean isRequest();

  /** Returns the unit id, or -1 for dropped input. */
  int unit();

  /** Returns the transaction id, or -1 where there is none. */
  int transactionId();

  /** Returns the function code and its data; empty for dropped input. */
  byte[] pdu();

  /** Returns what the frame says, in words. */
  String meaning();

  /** Returns how many frames the listener missed just before this one. */
  long missed();
}
