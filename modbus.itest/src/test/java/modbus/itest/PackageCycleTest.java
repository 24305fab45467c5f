package modbus.itest;

import static org.junit.jupiter.api.Assertions.assertEquals;

import aQute.bnd.osgi.Analyzer;
import aQute.bnd.osgi.Descriptors.PackageRef;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import modbus.itest.rig.Osgi;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Imports run one way. */
class PackageCycleTest {
  @ParameterizedTest
  @ValueSource(strings = {"api", "provider", "tcp", "serial", "shell", "poll", "app"})
  void noPackageDependsOnItselfButTheTwoThatWereReleasedSo(String bundle) throws Exception {
    try (Analyzer analyzer = new Analyzer()) {
      analyzer.setJar(Osgi.jar("modbus." + bundle).toFile());
      analyzer.analyze();
      Map<PackageRef, List<PackageRef>> uses = analyzer.getUses();
      assertEquals(
          bundle.equals("api") ? List.of("modbus.api", "modbus.api.request") : List.of(),
          uses.keySet().stream()
              .filter(start -> start.getFQN().startsWith("modbus.") && reachesItself(start, uses))
              .map(PackageRef::getFQN)
              .sorted()
              .toList());
    }
  }

  private static boolean reachesItself(PackageRef start, Map<PackageRef, List<PackageRef>> uses) {
    Set<PackageRef> reached = new HashSet<>();
    Deque<PackageRef> left = new ArrayDeque<>(List.of(start));
    while (!left.isEmpty()) {
      PackageRef from = left.pop();
      uses.getOrDefault(from, List.of()).stream()
          .filter(to -> !to.equals(from) && reached.add(to))
          .forEach(left::push);
    }
    return reached.contains(start);
  }
}
