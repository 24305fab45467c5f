package modbus.provider.server;

import java.nio.ByteBuffer;
import modbus.api.transport.Receiver;
import modbus.provider.function.Codecs;

/** Tells requests from replies on a shared bus, where they need not alternate. */
final class BusFrameClassifier {
  private final Routes routes;
  private final boolean bus;
  private int askedUnit = -1;
  private int askedFunction;

  BusFrameClassifier(Routes routes, boolean bus) {
    this.routes = routes;
    this.bus = bus;
  }

  int likelyLength(int unit, ByteBuffer in, int at) {
    return answersNeighbour(unit, in, at)
        ? Codecs.replyLength(in, at)
        : Codecs.requestLength(in, at);
  }

  int otherLength(int unit, ByteBuffer in, int at) {
    if (onlyRequests(unit)) {
      return Receiver.IMPOSSIBLE;
    }
    return answersNeighbour(unit, in, at)
        ? Codecs.requestLength(in, at)
        : Codecs.replyLength(in, at);
  }

  boolean isRequest(int unit, byte[] pdu) {
    if (!bus) {
      return true;
    }
    ByteBuffer in = ByteBuffer.wrap(pdu);
    boolean reply =
        !onlyRequests(unit)
            && Codecs.allows(Codecs.replyLength(in, 0), pdu)
            && (answersNeighbour(unit, in, 0) || !Codecs.allows(Codecs.requestLength(in, 0), pdu));
    boolean request = pdu[0] > 0 && !reply;
    askedUnit = request ? unit : -1;
    askedFunction = pdu[0];
    return request;
  }

  private boolean onlyRequests(int unit) {
    return !bus || unit == 0 || routes.exactly(unit) != null;
  }

  private boolean answersNeighbour(int unit, ByteBuffer in, int at) {
    return unit == askedUnit
        && !onlyRequests(unit)
        && at < in.limit()
        && (in.get(at) & ~Codecs.EXCEPTION_FLAG & 0xFF) == askedFunction;
  }
}
