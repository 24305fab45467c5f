package modbus.itest.rig;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.TimeoutException;
import modbus.api.DeviceException;
import modbus.api.Endpoint;
import modbus.api.ModbusException;
import modbus.api.Unit;
import modbus.api.request.Request;

/** Assertions that wait, and that read failures. */
public final class Checks {
  private Checks() {}

  public static void await(String what, Callable<Boolean> condition) {
    long deadline = System.nanoTime() + SECONDS.toNanos(30);
    try {
      while (!condition.call()) {
        assertTrue(System.nanoTime() < deadline, "never happened: " + what);
        Thread.sleep(5);
      }
    } catch (Exception e) {
      throw new AssertionError(what, e);
    }
  }

  /** Waiting on a client's own future would take a short cut past the callback threads. */
  private static <T> Future<T> throughCallback(Future<T> future) {
    if (!(future instanceof CompletableFuture<T> original)) {
      return future;
    }
    CompletableFuture<T> copy = new CompletableFuture<>();
    var unused =
        original.whenComplete(
            (value, failure) -> {
              if (failure == null) {
                copy.complete(value);
              } else {
                copy.completeExceptionally(failure);
              }
            });
    return copy;
  }

  public static <T> T result(Future<T> future) {
    try {
      return throughCallback(future).get(30, SECONDS);
    } catch (InterruptedException | ExecutionException | TimeoutException e) {
      throw new AssertionError(e);
    }
  }

  public static <E extends ModbusException> E failure(Class<E> type, Future<?> future) {
    Throwable cause =
        assertThrows(ExecutionException.class, () -> throughCallback(future).get(30, SECONDS))
            .getCause();
    return assertInstanceOf(type, cause, cause::toString);
  }

  public static void assertRefused(int code, Unit unit, Request<?> request) {
    assertEquals(code, failure(DeviceException.class, unit.sendAsync(request)).code());
  }

  public static void assertContains(String part, Object text) {
    assertTrue(String.valueOf(text).contains(part), () -> "no '" + part + "' in: " + text);
  }

  /** Skips the test where a peer is missing, except under {@code -Dci}. */
  public static void require(boolean present, String what) {
    assertTrue(present || System.getProperty("ci") == null, what + " is required");
    if (!present) {
      System.err.println("Skipped: " + what + " is missing; .ci/run installs it");
    }
    assumeTrue(present, what + " is missing; .ci/run installs it");
  }

  public static int freePort() {
    try (ServerSocket socket = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      return socket.getLocalPort();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  public static int port(Endpoint server) {
    return Integer.parseInt(server.status().url().replaceAll(".*:", ""));
  }
}
