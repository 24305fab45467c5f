package modbus.itest;

import static org.junit.jupiter.api.Assertions.assertEquals;

import aQute.bnd.differ.Baseline;
import aQute.bnd.differ.DiffPluginImpl;
import aQute.bnd.osgi.Jar;
import aQute.bnd.osgi.Processor;
import aQute.bnd.service.diff.Delta;
import java.nio.file.Path;
import java.util.EnumSet;
import java.util.List;
import modbus.itest.rig.Osgi;
import modbus.itest.rig.Program;
import org.junit.jupiter.api.Test;

/** The API stays compatible with its release, by bnd's baselining. */
class ApiBaselineTest {
  private static final Path RELEASED = Program.ROOT.resolve("cnf/released/modbus.api.jar");

  private static List<String> breaches(Jar current) throws Exception {
    try (Jar released = new Jar(RELEASED.toFile());
        Processor reporter = new Processor()) {
      return new Baseline(reporter, new DiffPluginImpl())
          .baseline(current, released, null).stream()
              .filter(
                  info ->
                      info.mismatch
                          || EnumSet.of(Delta.MAJOR, Delta.REMOVED)
                              .contains(info.packageDiff.getDelta()))
              .map(info -> info.packageName + " has a " + info.packageDiff.getDelta() + " change")
              .toList();
    }
  }

  @Test
  void nothingIsBrokenAndEachAdditionRaisesItsPackagesVersion() throws Exception {
    try (Jar current = new Jar(Osgi.jar("modbus.api").toFile())) {
      assertEquals(List.of(), breaches(current));
    }
  }

  @Test
  void aRemovedTypeWouldBeCaught() throws Exception {
    try (Jar damaged = new Jar(Osgi.jar("modbus.api").toFile())) {
      damaged.remove("modbus/api/request/ReadCoils.class");
      assertEquals(List.of("modbus.api.request has a MAJOR change"), breaches(damaged));
    }
  }
}
