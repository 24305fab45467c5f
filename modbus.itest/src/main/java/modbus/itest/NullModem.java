package modbus.itest;

import java.util.List;

/** Two serial ports joined by a cable. */
public final class NullModem implements AutoCloseable {
  private final Pty left = new Pty(true);
  private final Pty right = new Pty(true);
  private final List<Thread> pumps =
      List.of(new Thread(() -> pump(left, right)), new Thread(() -> pump(right, left)));
  private volatile boolean closed;

  public NullModem() {
    pumps.forEach(Thread::start);
  }

  public String left() {
    return left.path();
  }

  public String right() {
    return right.path();
  }

  private void pump(Pty from, Pty to) {
    while (!closed) {
      to.write(from.read(50));
    }
  }

  @Override
  public void close() {
    closed = true;
    try {
      for (Thread pump : pumps) {
        pump.join(2000);
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    left.close();
    right.close();
  }
}
