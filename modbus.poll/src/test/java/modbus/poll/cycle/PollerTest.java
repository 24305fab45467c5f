package modbus.poll.cycle;

import static modbus.poll.cycle.SimulatedLink.MS;
import static modbus.poll.cycle.SimulatedLink.SECOND;
import static modbus.poll.cycle.SimulatedLink.blocks;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import modbus.poll.cycle.SimulatedLink.Response;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;

/** Devices that misbehave, against the real client on a simulated clock. */
class PollerTest {
  @TempDir Path directory;
  private SimulatedLink link;

  private void poll(String map, Map<String, ?> settings) throws IOException {
    link =
        new SimulatedLink(
            SimulatedLink.plan(directory, map, settings), settings, new ChangeSink() {});
  }

  @AfterEach
  void close() {
    link.close();
  }

  private List<String> bad() {
    return link.poller.samples().stream()
        .filter(sample -> !sample.good())
        .map(sample -> sample.point().name())
        .toList();
  }

  @ParameterizedTest
  @CsvSource({
    "EXCEPTION_02,5",
    "EXCEPTION_03,5",
    "EXCEPTION_02,150",
    "EXCEPTION_04,5",
    "EXCEPTION_0B,5",
    "IGNORE,5",
    "HANG_UP,5"
  })
  void twoSecondsOfFailureLeaveNoSplit(Response failure, int latency) throws IOException {
    poll(blocks(1, 100), Map.of());
    link.latency = latency * MS;
    link.pass(3 * SECOND);
    link.device = (address, quantity) -> failure;
    link.pass(2 * SECOND);
    link.device = (address, quantity) -> Response.ANSWER;
    link.pass(20 * SECOND);
    assertEquals(100, link.good());
    assertEquals(
        List.of(100, 100, 100),
        link.askedWithin(3 * SECOND).stream().map(SimulatedLink.Asked::quantity).toList());
  }

  @Test
  void aDeviceThatRefusesAllNightIsAskedLittle() throws IOException {
    poll(blocks(1, 100), Map.of());
    link.device = (address, quantity) -> Response.EXCEPTION_02;
    link.pass(5 * SECOND);
    assertTrue(link.askedWithin(60 * SECOND).size() <= 120);
  }

  @ParameterizedTest
  @CsvSource({"mbap,1,0,1,1000", "rtu,1,1,3,1000", "mbap,8,3,4,1000", "rtu,1,0,1,200"})
  void healthyBlocksStayGoodWhileOthersSleep(
      String framing, int inFlight, int one, int other, int every) throws IOException {
    poll(blocks(5, 20), Map.of("framing", framing, "in.flight", inFlight, "every", every));
    link.pass(3100 * MS);
    link.device =
        (address, quantity) ->
            address / 200 == one || address / 200 == other ? Response.IGNORE : Response.ANSWER;
    for (int tenth = 0; tenth < 1200; tenth++) {
      link.pass(100 * MS);
      assertTrue(
          bad().stream()
              .map(name -> Integer.parseInt(name) / 200)
              .allMatch(block -> block == one || block == other),
          () -> bad().toString());
    }
    assertEquals(60, link.good());
    assertTrue(
        link.askedWithin(60 * SECOND).stream().filter(asked -> asked.address() / 200 == one).count()
            <= 6);
    link.device = (address, quantity) -> Response.ANSWER;
    link.pass(20 * SECOND);
    assertEquals(100, link.good());
    assertEquals(5, link.poller.requests().size());
  }

  static Stream<Arguments> holes() {
    return Stream.of(
            Response.IGNORE, Response.HANG_UP, Response.EXCEPTION_0B, Response.EXCEPTION_04)
        .flatMap(
            how ->
                Stream.of(0, 37, 99)
                    .flatMap(hole -> Stream.of(1, 3).map(count -> Arguments.of(how, hole, count))));
  }

  @ParameterizedTest
  @MethodSource("holes")
  void theNeighboursOfAMissingRegisterAreFound(Response how, int hole, int blocks)
      throws IOException {
    poll(blocks(blocks, 100), Map.of());
    link.device =
        (address, quantity) -> address <= hole && hole < address + quantity ? how : Response.ANSWER;
    link.pass(30 * SECOND);
    assertEquals(List.of("" + hole), bad());
    String reason = link.poller.sample("" + hole).reason().orElseThrow();
    assertTrue(reason.contains("max.registers") && !reason.contains("unit id"), reason);
    assertEquals(reason, link.poller.problem());
    link.pass(30 * SECOND);
    assertEquals(blocks + (hole == 37 ? 2 : 1), link.poller.requests().size());
  }

  @ParameterizedTest
  @EnumSource(names = {"EXCEPTION_03", "IGNORE"})
  void aDeviceWithASmallBufferGetsAsFewRequestsAfterANight(Response tooLong) throws IOException {
    poll(blocks(1, 100), Map.of());
    link.device = (address, quantity) -> Response.EXCEPTION_02;
    link.pass(30 * SECOND);
    link.device = (address, quantity) -> quantity > 32 ? tooLong : Response.ANSWER;
    link.pass(60 * SECOND);
    assertEquals(100, link.good());
    assertEquals(4, link.poller.requests().size());
  }

  @Test
  void aLostReplyIsAskedForAgainSoonAndSplitsNothing() throws IOException {
    poll(blocks(1, 10), Map.of("every", 3_600_000));
    link.device = (address, quantity) -> link.asked.size() == 1 ? Response.IGNORE : Response.ANSWER;
    assertEquals(
        List.of(10, 10),
        link.askedWithin(2 * SECOND).stream().map(SimulatedLink.Asked::quantity).toList());
    assertEquals(10, link.good());
    assertEquals(List.of(), link.askedWithin(3000 * SECOND));
  }

  @Test
  void aDeadUnitIsSeldomProbed() throws IOException {
    poll(blocks(20, 10), Map.of());
    link.pass(2 * SECOND);
    link.device = (address, quantity) -> Response.IGNORE;
    link.pass(7 * SECOND);
    assertEquals(0, link.good());
    assertTrue(link.poller.problem().contains("no reply"));
    link.pass(100 * SECOND);
    assertTrue(link.askedWithin(300 * SECOND).size() <= 10);
    link.device = (address, quantity) -> Response.ANSWER;
    link.pass(33 * SECOND);
    assertEquals(200, link.good());
    assertEquals("", link.poller.problem());
  }

  @Test
  void aRequestThatTheClientRefusesIsNoSignOfLife() throws IOException {
    poll(blocks(4, 100), Map.of("pdu.limit", 40));
    link.device = (address, quantity) -> Response.IGNORE;
    link.pass(100 * SECOND);
    assertTrue(link.askedWithin(300 * SECOND).size() <= 12);
    assertTrue(link.poller.problem().contains("check the unit id"), link.poller.problem());
    link.device = (address, quantity) -> Response.ANSWER;
    link.pass(60 * SECOND);
    assertEquals(400, link.good());
  }

  @Test
  void aCommandRegisterSharesNoRequest() throws IOException {
    poll("name,address,access\na,0,r\ncommand,1,w\nb,2,r\n", Map.of("max.gap", 5));
    link.device =
        (address, quantity) ->
            address <= 1 && 1 < address + quantity ? Response.IGNORE : Response.ANSWER;
    assertTrue(link.askedWithin(60 * SECOND).stream().allMatch(asked -> asked.quantity() == 1));
    assertEquals(List.of("command"), bad());
    assertEquals("", link.poller.problem());
  }

  @Test
  void aCycleUsesAllThatMayBeInFlight() throws IOException {
    poll(blocks(20, 1), Map.of("in.flight", 8));
    link.latency = 20 * MS;
    link.pass(60 * MS);
    assertEquals(16, link.good());
    link.pass(MS);
    assertEquals(20, link.good());
  }

  @Test
  void aValueGoesStaleAfterThreeCyclesAndASecond() throws IOException {
    poll(blocks(1, 1), Map.of("timeout", 60_000));
    link.pass(500 * MS);
    link.device = (address, quantity) -> Response.IGNORE;
    link.pass(3506 * MS);
    assertEquals(1, link.good());
    link.pass(MS);
    assertEquals("0 = bad: not read for three cycles", link.poller.sample("0").toString());
    assertEquals(3, link.poller.skippedCycles());
  }

  @Test
  void anEditKeepsTheSamplesAndSplitsOfUnchangedPoints() throws IOException {
    poll(blocks(1, 8), Map.of());
    link.device =
        (address, quantity) ->
            address <= 5 && 5 < address + quantity ? Response.EXCEPTION_02 : Response.ANSWER;
    link.pass(10_500 * MS);
    String before = link.poller.samples().toString();
    link.poller.replan(SimulatedLink.plan(directory, blocks(1, 8) + "new,50\n", Map.of()));
    assertEquals(
        before.replace("]", ", new = bad: not read yet]"), link.poller.samples().toString());
    assertEquals(4, link.poller.requests().size());
  }
}
