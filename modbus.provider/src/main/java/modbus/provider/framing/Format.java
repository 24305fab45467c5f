package modbus.provider.framing;

import modbus.api.transport.Framer;
import modbus.api.transport.Link;

/** How one client or server puts PDUs on its link. */
public record Format(
    String framing,
    Framer framer,
    int pduLimit,
    Link.Medium medium,
    long characterNanos,
    boolean echo) {
  /**
   * Whether units share the way, so that 0 is the broadcast address and an absent unit is silent.
   */
  public boolean bus() {
    return medium == Link.Medium.SERIAL || !framer.numbered();
  }

  public boolean stream() {
    return medium == Link.Medium.STREAM;
  }

  /**
   * The silence before a frame: 3.5 characters, and 1.75 ms above 19200 baud (Modbus over Serial
   * Line V1.02, 2.5.1.1).
   */
  public long gapNanos() {
    return medium == Link.Medium.SERIAL && framer.needsGap()
        ? Math.max(characterNanos * 7 / 2, 1_750_000)
        : 0;
  }

  /** The silence that counts as a pause. USB adapters hold bytes back for 16 ms. */
  public long pauseNanos() {
    return 4 * characterNanos + 25_000_000;
  }

  public long wireNanos(int pduSize) {
    return characterNanos == 0 ? 0 : framer.frameSize(pduSize) * characterNanos;
  }
}
