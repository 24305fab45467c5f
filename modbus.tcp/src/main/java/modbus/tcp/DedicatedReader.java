package modbus.tcp;

import static java.util.concurrent.TimeUnit.SECONDS;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.CancelledKeyException;
import modbus.api.transport.Session;
import org.jspecify.annotations.Nullable;

/**
 * Serves a port's one busy connection on a thread that blocks in the socket, which takes two system
 * calls a request where the loop takes three. Nothing but a request or a close can wake that
 * thread, so it gives the connection back as soon as the session has anything else to wait for.
 *
 * <p>The core never blocks meanwhile: this thread's polls read and write buffers, and other threads
 * find the wire neither readable nor writable.
 */
final class DedicatedReader {
  /** A connection is busy after this many turns within a second, with no other's between. */
  private static final int BUSY_TURNS = 250;

  private final EventLoop loop;
  private final ByteBuffer in = ByteBuffer.allocateDirect(1024);
  private final ByteBuffer out = ByteBuffer.allocateDirect(8192);
  private volatile @Nullable Thread thread;
  private @Nullable ServedWire candidate;
  private int turns;
  private long since;

  DedicatedReader(EventLoop loop) {
    this.loop = loop;
  }

  /** Polls a connection that the loop found ready, and takes it over if it is busy. */
  void poll(ServedWire wire, Session session) {
    session.poll();
    if (thread != null) {
      return;
    }
    turns = wire.equals(candidate) ? (turns + 1) % BUSY_TURNS : 0;
    candidate = wire;
    if (turns == 1) {
      since = System.nanoTime();
    } else if (turns == BUSY_TURNS - 1
        && System.nanoTime() - since < SECONDS.toNanos(1)
        && session.dormant()) {
      start(wire, session);
    }
  }

  private void start(ServedWire wire, Session session) {
    Thread own = loop.newHelper("busy", () -> serve(wire, session));
    thread = own;
    wire.leave(this);
    try {
      own.start();
    } catch (OutOfMemoryError noMoreThreads) {
      giveBack(wire, session);
    }
  }

  private void serve(ServedWire wire, Session session) {
    try {
      wire.socket.configureBlocking(true);
      int room = Math.min(wire.room, in.capacity());
      out.clear();
      while (wire.socket.read(in.clear().limit(room)) > 0) {
        in.flip();
        session.poll();
        // A handler may leave an interrupt, which would close the socket.
        Thread.interrupted();
        for (out.flip(); out.hasRemaining(); ) {
          wire.socket.write(out);
        }
        out.clear();
        if (!session.dormant()) {
          break;
        }
      }
    } catch (IOException e) {
      // The loop finds the connection broken, and tells the core.
    } finally {
      loop.execute(() -> giveBack(wire, session));
    }
  }

  private void giveBack(ServedWire wire, Session session) {
    if (wire.socket.isOpen() && wire.socket.isRegistered()) {
      // The selector drops a cancelled key in its next round.
      Timers.Timer nextRound = loop.timer();
      nextRound.onRing(() -> giveBack(wire, session));
      nextRound.wakeAt(nextRound.now());
      return;
    }
    try {
      wire.comeBack();
    } catch (IOException | CancelledKeyException closedMeanwhile) {
      // Mostly by the core, but an interrupt closes a blocking socket too.
      session.close();
    }
    thread = null;
  }

  int read(ByteBuffer into) {
    return onOwnThread() ? move(in, into) : 0;
  }

  boolean write(ByteBuffer from) {
    if (onOwnThread()) {
      move(from, out);
    }
    return !from.hasRemaining();
  }

  /** Sends what the core takes for sent, as far as that goes without waiting. */
  void beforeClose(ServedWire wire) {
    try {
      if (onOwnThread()) {
        wire.socket.configureBlocking(false);
        wire.socket.write(out.flip());
        out.clear();
      }
    } catch (IOException peerHasGone) {
      // So has the need for a reply.
    }
  }

  private boolean onOwnThread() {
    return Thread.currentThread().equals(thread);
  }

  private static int move(ByteBuffer from, ByteBuffer to) {
    int count = Math.min(from.remaining(), to.remaining());
    to.put(to.position(), from, from.position(), count).position(to.position() + count);
    from.position(from.position() + count);
    return count;
  }
}
