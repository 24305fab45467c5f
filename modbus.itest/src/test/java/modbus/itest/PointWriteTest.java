package modbus.itest;

import static modbus.itest.rig.Checks.assertContains;
import static modbus.itest.rig.Checks.await;
import static modbus.itest.rig.Checks.failure;
import static modbus.itest.rig.Checks.result;
import static org.junit.jupiter.api.Assertions.assertEquals;

import java.io.IOException;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.stream.IntStream;
import modbus.api.LinkDownException;
import modbus.api.ModbusClient;
import modbus.api.Outcome;
import modbus.api.ReplyTimeoutException;
import modbus.api.poll.PolledDevice;
import modbus.api.request.WriteRegister;
import modbus.itest.rig.Checks;
import modbus.itest.rig.Far;
import modbus.itest.rig.Osgi;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Writes by name, against a device that the test plays by hand. */
@Tag("osgi")
class PointWriteTest {
  @RegisterExtension static final Osgi osgi = new Osgi(true);

  @TempDir Path directory;
  private Far far;
  private PolledDevice device;

  /** The points are write-only and never read, so that nothing but the writes is sent. */
  private void connect(String client, String poll) throws IOException {
    ServerSocket listener = osgi.closing(Far.listen());
    String name =
        osgi.client("timeout=20000 port=" + listener.getLocalPort() + " " + client).name();
    far = osgi.closing(Far.of(listener.accept()));
    Path map =
        Files.writeString(
            directory.resolve("map.csv"),
            "name,address,function,access\na,0,3,w\nb,1,3/16,w\nbit,2.b0,3,w\n");
    device =
        osgi.make(
            PolledDevice.class,
            "modbus.poll",
            "write.only=skip client=" + name + " map=" + map + " " + poll);
  }

  /** Starts a write, and returns once it waits. */
  private Future<Boolean> write(String point, int value) {
    FutureTask<Boolean> write =
        new FutureTask<>(
            () -> {
              device.write(point, value);
              return true;
            });
    Thread thread = new Thread(write);
    thread.start();
    await("it waits", () -> thread.getState().name().endsWith("WAITING") || write.isDone());
    return write;
  }

  private void confirm(String write) throws IOException {
    far.expect(write);
    far.send(write);
  }

  @Test
  void writesGoOutInTheOrderOfTheirCallsEvenWithAFallback() throws IOException {
    connect("in.flight=8", "");
    List<Future<Boolean>> writes =
        IntStream.rangeClosed(1, 4).mapToObj(value -> write("a", value)).toList();
    for (int value = 1; value <= 4; value++) {
      far.expect("tttt 0000 0006 01 06 0000 000" + value);
      far.send("tttt 0000 0003 01 86 01");
      far.expect("tttt 0000 0009 01 10 0000 0001 02 000" + value);
      far.send("tttt 0000 0006 01 10 0000 0001");
    }
    writes.forEach(Checks::result);
  }

  @Test
  void aWriteThatHasWaitedTooLongIsNeverSent() throws IOException {
    connect("queue.timeout=300", "");
    Future<?> first = write("a", 1);
    assertEquals(Outcome.NOT_SENT, failure(ReplyTimeoutException.class, write("a", 2)).outcome());
    confirm("tttt 0000 0006 01 06 0000 0001");
    result(first);
    far.expectSilence(100);
  }

  @Test
  void noWriteIsSentAfterPollingHasEnded() throws IOException {
    connect("", "");
    Future<?> ahead =
        osgi.service(ModbusClient.class, null).unit(1).sendAsync(new WriteRegister(9, 9));
    List<Future<Boolean>> writes = List.of(write("a", 1), write("a", 2));
    osgi.delete("modbus.poll", device.name());
    writes.forEach(
        write -> assertEquals(Outcome.NOT_SENT, failure(LinkDownException.class, write).outcome()));
    confirm("tttt 0000 0006 01 06 0009 0009");
    result(ahead);
    far.expectSilence(100);
  }

  @Test
  void aBitWhoseRegisterCannotBeReadWasNotSent() throws IOException {
    connect("timeout=200", "mask.write=false");
    Future<?> write = write("bit", 1);
    far.expect("tttt 0000 0006 01 03 0002 0001");
    assertEquals(Outcome.NOT_SENT, failure(ReplyTimeoutException.class, write).outcome());
  }

  @ParameterizedTest
  @CsvSource({"b,1,", "a,0,write.multiple=true"})
  void theRowOrAKeyChoosesFunction16AndSilenceHasNoFallback(String point, int address, String key)
      throws IOException {
    connect("timeout=200", key == null ? "" : key);
    Future<?> write = write(point, 5);
    far.expect("tttt 0000 0009 01 10 000" + address + " 0001 02 0005");
    assertEquals(Outcome.UNKNOWN, failure(ReplyTimeoutException.class, write).outcome());
    far.expectSilence(100);
  }

  @Test
  void aRefusedSetPrintsWhatARefusedWriteDoes() throws IOException {
    connect("", "");
    Future<Osgi.Ran> set =
        CompletableFuture.supplyAsync(
            () -> osgi.shell("modbus:set " + device.name() + " a 1 --json"));
    far.expect("tttt 0000 0006 01 06 0000 0001");
    far.send("tttt 0000 0003 01 86 04");
    assertEquals(1, result(set).status());
    assertContains(
        "\"unit\":1,\"address\":\"hr:0\",\"point\":\"a\",\"error\":\"exception\",\"message\":",
        result(set).out());
    assertContains("\"outcome\":\"unknown\",\"code\":4}", result(set).out());
  }
}
