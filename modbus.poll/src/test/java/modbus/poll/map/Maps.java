package modbus.poll.map;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.stream.Collectors;
import modbus.api.Registers;
import modbus.api.config.Settings;
import modbus.api.poll.Sample;
import modbus.poll.plan.Plan;
import modbus.poll.plan.Planner;
import modbus.poll.plan.Reading;
import modbus.poll.plan.Span;

/** Loads maps from text, for the tests. */
final class Maps {
  private Maps() {}

  static MapOptions options(String... settings) {
    return new MapOptions(
        new Settings(
            "",
            MapOptions.KEYS,
            Arrays.stream(settings)
                .filter(pair -> !pair.isEmpty())
                .map(pair -> pair.split("=", 2))
                .collect(Collectors.toMap(pair -> pair[0], pair -> pair[1]))));
  }

  static RegisterMap load(Path directory, byte[] file, String... settings) throws IOException {
    return RegisterMap.load(Files.write(directory.resolve("map.csv"), file), options(settings));
  }

  /** The samples of a device whose every table holds these registers from address 0. */
  static String values(RegisterMap map, String hex) {
    byte[] bytes = Arrays.copyOf(HexFormat.of().parseHex(hex.replace(" ", "")), 64);
    Plan plan = new Planner(0, 125, 2000, 1000, true).plan(map);
    return map.points().stream()
        .map(
            point -> {
              Span span = plan.blocks.get(plan.blockOf(point)).whole;
              Reading reading =
                  !point.extras().fault().isEmpty()
                      ? Reading.bad(Instant.EPOCH, "")
                      : new Reading(
                          Instant.EPOCH,
                          0,
                          span,
                          Registers.fromBytes(
                              bytes, 2 * span.address().offset(), 2 * span.quantity()),
                          null,
                          "");
              Sample sample = reading.sample(point);
              return sample + sample.label().map(label -> " (" + label + ")").orElse("");
            })
        .collect(Collectors.joining(", "));
  }
}
