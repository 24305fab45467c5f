package modbus.provider.client.delivery;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.lang.reflect.Proxy;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.LongStream;
import modbus.api.config.Settings;
import modbus.api.request.ReadCoils;
import modbus.api.transport.Link;
import modbus.api.transport.Wire;
import modbus.common.log.Log;
import modbus.provider.client.engine.ClientOptions;
import modbus.provider.client.engine.Connection;
import modbus.provider.client.engine.Dispatcher;
import modbus.provider.client.engine.LateReplyGuard;
import modbus.provider.framing.Format;
import modbus.provider.framing.MbapFraming;
import modbus.provider.link.Tracer;
import modbus.provider.threads.Pools;
import org.junit.jupiter.api.Test;

/** When a thread other than the transport's reads the wire. */
class CallerReadsTest {
  private static final long MS = 1_000_000;

  private final CallerReads reads = new CallerReads();

  @Test
  void onlyATightLoopReadsItsOwnReplies() {
    assertTrue(LongStream.range(0, 100).noneMatch(call -> reads.inTightLoop(call * 100 * MS)));
    assertEquals(
        1000 - 16,
        LongStream.range(0, 1000)
            .filter(call -> reads.inTightLoop(20_000 * MS + call * MS / 10))
            .count());
  }

  @Test
  void theTransportWatchesAgainOnceAReservationIsOver() {
    List<Boolean> watched = new ArrayList<>();
    Wire wire =
        new Wire() {
          @Override
          public int read(ByteBuffer into) {
            return 0;
          }

          @Override
          public boolean write(ByteBuffer from) {
            from.position(from.limit());
            return true;
          }

          @Override
          public void watch(boolean readable, boolean writable) {
            watched.add(readable);
          }

          @Override
          public boolean lend() {
            return true;
          }

          @Override
          public void close() {}
        };
    Connection open = withRequestInFlight(wire);
    reads.begin(open, () -> true, 5 * MS);
    assertEquals(5 * MS, reads.updateWatch(open, 0));
    reads.updateWatch(open, 5 * MS - 1);
    assertEquals(List.of(false), watched);
    reads.updateWatch(open, 5 * MS);
    assertEquals(List.of(false, true), watched);
  }

  private Connection withRequestInFlight(Wire wire) {
    Settings settings = new Settings("test", List.of(), Map.of());
    Format format =
        new Format(
            "mbap", new MbapFraming().open(settings, 253, null), 253, Link.Medium.STREAM, 0, false);
    ClientOptions options = new ClientOptions(settings, format);
    Log log =
        (Log)
            Proxy.newProxyInstance(
                Log.class.getClassLoader(),
                new Class<?>[] {Log.class},
                (self, method, words) -> null);
    Link link =
        (Link)
            Proxy.newProxyInstance(
                Link.class.getClassLoader(),
                new Class<?>[] {Link.class},
                (self, method, words) -> "test");
    Dispatcher dispatcher =
        new Dispatcher(
            "test",
            link,
            format,
            options,
            new Tracer(new Pools(log).traces),
            new LateReplyGuard(),
            log);
    dispatcher.connected(wire, 0);
    dispatcher.enqueue(
        new BlockingCall<>(options.destination(1), new ReadCoils(0, 1), reads), 0, 0);
    dispatcher.advance(false, 0);
    return dispatcher.connection();
  }
}
