package modbus.bench.probe;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.LongAdder;

/**
 * A TCP relay on loopback that now and then delays, splits, drops, cuts or corrupts what it
 * carries.
 */
final class BadLink implements AutoCloseable {
  final LongAdder faults = new LongAdder();
  private final ServerSocket listener = new ServerSocket(0, 512, InetAddress.getLoopbackAddress());
  private final ExecutorService threads = Executors.newCachedThreadPool();
  private final int timeoutMillis;
  private final boolean corrupts;

  BadLink(int serverPort, int timeoutMillis, boolean corrupts) throws IOException {
    this.timeoutMillis = timeoutMillis;
    this.corrupts = corrupts;
    threads.execute(() -> accept(serverPort));
  }

  int port() {
    return listener.getLocalPort();
  }

  private void accept(int serverPort) {
    SplittableRandom seeds = new SplittableRandom(1);
    try {
      while (true) {
        Socket client = listener.accept();
        Socket server = new Socket(InetAddress.getLoopbackAddress(), serverPort);
        for (List<Socket> way : List.of(List.of(client, server), List.of(server, client))) {
          SplittableRandom random = seeds.split();
          threads.execute(() -> relay(way.get(0), way.get(1), random));
        }
      }
    } catch (IOException closed) {
      // The soak is over.
    }
  }

  private void relay(Socket from, Socket to, SplittableRandom random) {
    byte[] bytes = new byte[1024];
    try (from;
        to) {
      to.setTcpNoDelay(true);
      for (int count = from.getInputStream().read(bytes);
          count > 0;
          count = from.getInputStream().read(bytes)) {
        int fault = random.nextInt(1000);
        int place = random.nextInt(count);
        faults.add(fault < (corrupts ? 13 : 12) ? 1 : 0);
        int sent = 0;
        if (fault < 9) {
          sent = place;
          to.getOutputStream().write(bytes, 0, sent);
          if (fault == 0) {
            return;
          }
          MILLISECONDS.sleep(random.nextInt(40));
        } else if (fault == 9) {
          continue;
        } else if (fault < 12) {
          // Up to half a timeout too late; the manual states the risk beyond a whole one.
          MILLISECONDS.sleep(random.nextInt(timeoutMillis * 3 / 2));
        } else if (fault == 12 && corrupts) {
          bytes[place] ^= (byte) random.nextInt(1, 256);
        }
        to.getOutputStream().write(bytes, sent, count - sent);
      }
    } catch (IOException | InterruptedException ended) {
      // Both sockets close, and the client connects again.
    }
  }

  @Override
  public void close() throws IOException {
    listener.close();
    threads.shutdownNow();
  }
}
