package modbus.poll.cycle;

import static modbus.poll.cycle.SimulatedLink.MS;
import static modbus.poll.cycle.SimulatedLink.SECOND;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.function.BiFunction;
import java.util.function.BiPredicate;
import java.util.stream.IntStream;
import modbus.api.poll.Sample;
import modbus.poll.cycle.SimulatedLink.Response;
import modbus.poll.plan.BlockReadings;
import modbus.poll.plan.Plan;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Seeded runs against a device whose faults change at random. */
class SimulationTest {
  private static final List<Response> FAILURES =
      List.of(Response.values()).subList(1, Response.values().length);

  @TempDir Path directory;

  /** What a listener that hears every change would hold. */
  private final Map<Integer, BlockReadings> heard = new TreeMap<>();

  static IntStream seeds() {
    return IntStream.range(0, Integer.getInteger("seeds", 150));
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void valuesAreTruePointsRecoverAndThePlanShrinksAgain(int seed) throws IOException {
    Random random = new Random(seed * 7919L);
    int blocks = 1 + random.nextInt(6);
    int size = 1 + random.nextInt(30);
    Map<String, ?> settings =
        Map.of(
            "framing",
            random.nextBoolean() ? "rtu" : "mbap",
            "in.flight",
            random.nextBoolean() ? 1 : 8,
            "timeout",
            200 + random.nextInt(800),
            "retries",
            random.nextInt(4) / 3,
            "every",
            List.of(200, 1000, 5000, 60_000).get(random.nextInt(4)));
    Plan plan = SimulatedLink.plan(directory, SimulatedLink.blocks(blocks, size), settings);
    ChangeSink listener =
        new ChangeSink() {
          @Override
          public void cycleEnded(Plan same, List<BlockReadings> changed) {
            changed.forEach(block -> heard.put(block.block.index, block));
            changed.forEach(SimulationTest::assertTrueValues);
          }

          @Override
          public void blockChanged(Plan same, BlockReadings block) {
            assertTrueValues(block);
          }
        };
    try (SimulatedLink link = new SimulatedLink(plan, settings, listener)) {
      link.latency = (1 + random.nextInt(30)) * MS;
      for (int phase = 0; phase < 6; phase++) {
        link.device = fault(random, blocks, size);
        link.pass((1 + random.nextInt(40_000)) * MS);
      }

      int hole = random.nextInt(blocks) * 200 + random.nextInt(size);
      Response forHole = FAILURES.get(random.nextInt(FAILURES.size()));
      link.device =
          (address, quantity) ->
              address <= hole && hole < address + quantity ? forHole : Response.ANSWER;
      link.pass(180 * SECOND);
      assertEquals(
          List.of("" + hole),
          link.poller.samples().stream()
              .filter(sample -> !sample.good())
              .map(sample -> sample.point().name())
              .toList(),
          settings + " " + forHole);

      link.device = (address, quantity) -> Response.ANSWER;
      link.pass((blocks * size == 1 ? 35 : 20) * SECOND);
      assertEquals((long) blocks * size, link.good(), settings + " " + forHole);
      assertEquals(blocks, link.poller.requests().size(), settings + " " + forHole);
      assertEquals("", link.poller.problem());
      link.pass(SECOND);
      heard
          .values()
          .forEach(block -> IntStream.range(0, size).forEach(i -> assertTrue(block.of(i).good())));
      assertEquals(blocks, heard.size());
    }
  }

  private static void assertTrueValues(BlockReadings block) {
    for (int i = 0; i < block.block.points.size(); i++) {
      Sample sample = block.of(i).sample(block.block.points.get(i));
      long nanos = Duration.between(Instant.EPOCH, sample.time()).toNanos();
      sample
          .number()
          .ifPresent(
              value ->
                  assertEquals(
                      SimulatedLink.held(sample.point().address().offset(), nanos),
                      value.intValueExact()));
    }
  }

  private static BiFunction<Integer, Integer, Response> fault(Random random, int blocks, int size) {
    Response how = FAILURES.get(random.nextInt(FAILURES.size()));
    int asleep = random.nextInt(1 << blocks);
    int hole = random.nextInt(blocks) * 200 + random.nextInt(size);
    int longest = 1 + random.nextInt(size);
    BiPredicate<Integer, Integer> fails =
        switch (random.nextInt(6)) {
          case 0 -> (address, quantity) -> true;
          case 1 -> (address, quantity) -> (asleep & (1 << (address / 200))) != 0;
          case 2 -> (address, quantity) -> address <= hole && hole < address + quantity;
          case 3 -> (address, quantity) -> quantity > longest;
          case 4 -> (address, quantity) -> random.nextInt(4) == 0;
          default -> (address, quantity) -> false;
        };
    return (address, quantity) -> fails.test(address, quantity) ? how : Response.ANSWER;
  }
}
