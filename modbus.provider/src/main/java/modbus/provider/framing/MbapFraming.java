package modbus.provider.framing;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import modbus.api.Endpoint;
import modbus.api.config.Key;
import modbus.api.config.Settings;
import modbus.api.transport.Checksum;
import modbus.api.transport.Framer;
import modbus.api.transport.Framer.Silence;
import modbus.api.transport.Framing;
import modbus.api.transport.Receiver;
import org.jspecify.annotations.Nullable;
import org.osgi.service.component.annotations.Component;

/**
 * Modbus/TCP frames: a transaction id, a protocol id of zero, a length and a unit id before the
 * PDU.
 */
@Component(property = Endpoint.NAME + "=mbap")
public final class MbapFraming implements Framing {
  private static final Key<String> LENGTH =
      Key.choice("mbap.length", "check", "ignore")
          .about(
              "MBAP length",
              "Whether to ignore the length in an MBAP header and frame by the PDU, for peers that"
                  + " state it wrongly.");
  private static final int HEADER = 7;
  private static final String ADVICE =
      "; if the peer always states a wrong length, set mbap.length=ignore";

  @Override
  public Optional<String> defaultChecksum() {
    return Optional.empty();
  }

  @Override
  public List<Key<?>> keys() {
    return List.of(LENGTH);
  }

  @Override
  public Framer open(Settings settings, int pduLimit, @Nullable Checksum checksum) {
    return new MbapFramer(pduLimit, settings.get(LENGTH).equals("check"));
  }

  private record MbapFramer(int pduLimit, boolean trustLength) implements Framer {
    @Override
    public boolean numbered() {
      return true;
    }

    @Override
    public boolean needsGap() {
      return false;
    }

    @Override
    public int frameSize(int pduSize) {
      return HEADER + pduSize;
    }

    @Override
    public void encode(int transactionId, int unit, byte[] pdu, ByteBuffer out) {
      out.putInt(transactionId << 16).putShort((short) (pdu.length + 1)).put((byte) unit).put(pdu);
    }

    @Override
    public boolean decode(ByteBuffer in, Silence silence, Receiver receiver) {
      int from = in.position();
      if (in.remaining() < HEADER) {
        return unfinished(in, silence, receiver);
      }
      if (in.getChar(from + 2) != 0) {
        return skip(
            in,
            receiver,
            "the protocol id is "
                + (int) in.getChar(from + 2)
                + ", not 0; check the port and the framing");
      }
      int unit = in.get(from + 6) & 0xFF;
      int stated = in.getChar(from + 4) - 1;
      int length = stated;
      // A server leaves a PDU that disagrees with its header to the codec, which answers 03.
      int own =
          !trustLength || receiver.awaited() > 0
              ? receiver.pduLength(unit, in, from + HEADER)
              : Receiver.UNKNOWN;
      if (!trustLength) {
        if (own == Receiver.NEED_MORE
            ? in.remaining() < frameSize(pduLimit)
            : own < 0 && silence == Silence.NONE && in.remaining() <= frameSize(pduLimit)) {
          return unfinished(in, silence, receiver);
        }
        length = own > 0 ? own : in.remaining() - HEADER;
      }
      if (length < 1 || length > pduLimit) {
        return skip(
            in,
            receiver,
            "the MBAP length is "
                + (length + 1)
                + ", outside 2 to "
                + (pduLimit + 1)
                + " (see pdu.limit)"
                + ADVICE);
      }
      int to = from + HEADER + length;
      // Where the input ends just as the header says, it is the PDU that is wrong.
      if (own > 0 && own != length && to != in.limit()) {
        return skip(
            in,
            receiver,
            "the MBAP length is " + (stated + 1) + " where the PDU needs " + (own + 1) + ADVICE);
      }
      if (to > in.limit()) {
        return unfinished(in, silence, receiver);
      }
      // A reply that was cut short would otherwise borrow its last bytes from the next one.
      if (receiver.awaited() > 1 && !mayBeHeader(in, to)) {
        return skip(in, receiver, "a reply does not end where its header says");
      }
      in.position(to);
      receiver.frame(
          from, to, in.getChar(from), unit, Arrays.copyOfRange(in.array(), from + HEADER, to));
      return true;
    }

    private boolean mayBeHeader(ByteBuffer in, int at) {
      int known = in.limit() - at;
      return (known < 3 || in.get(at + 2) == 0)
          && (known < 4 || in.get(at + 3) == 0)
          && (known < 6
              || !trustLength
              || (in.getChar(at + 4) >= 2 && in.getChar(at + 4) <= pduLimit + 1));
    }

    private static boolean unfinished(ByteBuffer in, Silence silence, Receiver receiver) {
      return silence == Silence.END
          && in.hasRemaining()
          && skip(in, receiver, "a frame was cut short");
    }

    /** Moves on to the next place with a protocol id of zero, for links that cannot be closed. */
    private static boolean skip(ByteBuffer in, Receiver receiver, String reason) {
      int from = in.position();
      int next = from + 1;
      while (next + 4 <= in.limit() && in.getChar(next + 2) != 0) {
        next++;
      }
      in.position(next);
      receiver.noise(from, next);
      receiver.broken(reason);
      return true;
    }
  }
}
