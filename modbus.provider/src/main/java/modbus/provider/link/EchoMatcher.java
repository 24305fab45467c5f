package modbus.provider.link;

import java.nio.ByteBuffer;
import java.util.Arrays;

/** Looks for what was just sent in what is heard. */
final class EchoMatcher {
  private final byte[] sent;
  private int matched;

  EchoMatcher(byte[] sent) {
    this.sent = sent;
  }

  int length() {
    return sent.length;
  }

  /** Compares newly heard bytes, for as long as the input has been nothing but the echo. */
  void heard(byte[] bytes, int from, int to) {
    for (int i = from; i < to && matched >= 0 && !whole(); i++) {
      matched = bytes[i] == sent[matched] ? matched + 1 : -1;
    }
  }

  boolean whole() {
    return matched == sent.length;
  }

  /** Returns where the echo starts in the input, whole or cut off by the input's end. */
  int find(ByteBuffer in) {
    for (int at = in.position(); ; at++) {
      int length = Math.min(sent.length, in.limit() - at);
      if (Arrays.equals(in.array(), at, at + length, sent, 0, length)) {
        return at;
      }
    }
  }
}
