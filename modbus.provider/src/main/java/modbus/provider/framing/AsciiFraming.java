package modbus.provider.framing;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.util.Objects.requireNonNull;

import java.nio.ByteBuffer;
import java.util.HexFormat;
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
 * ASCII frames. They are sent in upper case with the configured end, and taken in either case with
 * any end.
 */
@Component(property = Endpoint.NAME + "=ascii")
public final class AsciiFraming implements Framing {
  private static final Key<String> END =
      Key.choice("ascii.end", "crlf", "cr")
          .about("ASCII frame end", "What ends the ASCII frames that are sent.");
  private static final HexFormat HEX = HexFormat.of().withUpperCase();

  @Override
  public Optional<String> defaultChecksum() {
    return Optional.of("lrc");
  }

  @Override
  public List<Key<?>> keys() {
    return List.of(END);
  }

  @Override
  public Framer open(Settings settings, int pduLimit, @Nullable Checksum checksum) {
    return new AsciiFramer(
        new ChecksumTrailer(requireNonNull(checksum)),
        pduLimit,
        settings.get(END).equals("crlf") ? "\r\n" : "\r");
  }

  private record AsciiFramer(ChecksumTrailer trailer, int pduLimit, String ending)
      implements Framer {
    @Override
    public boolean numbered() {
      return false;
    }

    @Override
    public boolean needsGap() {
      return false;
    }

    @Override
    public int frameSize(int pduSize) {
      return 1 + 2 * trailer.frameSize(pduSize) + ending.length();
    }

    @Override
    public void encode(int transactionId, int unit, byte[] pdu, ByteBuffer out) {
      ByteBuffer sealed = ByteBuffer.allocate(trailer.frameSize(pdu.length));
      trailer.put(unit, pdu, sealed);
      out.put((":" + HEX.formatHex(sealed.array()) + ending).getBytes(US_ASCII));
    }

    @Override
    public boolean decode(ByteBuffer in, Silence silence, Receiver receiver) {
      int from = in.position();
      if (from == in.limit()) {
        return false;
      }
      int digitsEnd = from + 1;
      while (digitsEnd < in.limit() && HexFormat.isHexDigit(in.get(digitsEnd))) {
        digitsEnd++;
      }
      if (in.get(from) == ':' && digitsEnd - from <= 1 + 2 * trailer.frameSize(pduLimit)) {
        if (digitsEnd == in.limit()
            ? silence != Silence.END
            : awaitsLineFeed(in, digitsEnd, silence)) {
          return false;
        }
        if (digitsEnd < in.limit() && take(in, digitsEnd, receiver)) {
          return true;
        }
      }
      int next = digitsEnd;
      while (next < in.limit() && in.get(next) != ':') {
        next++;
      }
      in.position(next);
      receiver.noise(from, next);
      return true;
    }

    private boolean awaitsLineFeed(ByteBuffer in, int at, Silence silence) {
      return in.get(at) == '\r'
          && at + 1 == in.limit()
          && ending.length() == 2
          && silence == Silence.NONE;
    }

    private boolean take(ByteBuffer in, int digitsEnd, Receiver receiver) {
      int from = in.position();
      int digits = digitsEnd - from - 1;
      int to = in.get(digitsEnd) == '\r' ? digitsEnd + 1 : digitsEnd;
      if (to < in.limit()
          && (in.get(to) == '\n'
              || (to > digitsEnd
                  && in.get(to) != ':'
                  && (in.get(to) & 0xFF) == receiver.delimiter()))) {
        to++;
      }
      if (to == digitsEnd || digits % 2 != 0 || digits / 2 < trailer.frameSize(1)) {
        return false;
      }
      byte[] sealed = HEX.parseHex(new String(in.array(), from + 1, digits, US_ASCII));
      if (!trailer.holds(sealed, 0, sealed.length)) {
        trailer.reportCorrupt(sealed, 0, sealed.length, receiver);
        return false;
      }
      in.position(to);
      receiver.frame(from, to, -1, sealed[0] & 0xFF, trailer.pdu(sealed, 0, sealed.length));
      return true;
    }
  }
}
