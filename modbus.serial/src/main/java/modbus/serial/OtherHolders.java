package modbus.serial;

import static java.util.Objects.requireNonNullElse;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** Finds the other programs that have a port open. Most take no lock, so only /proc tells. */
final class OtherHolders {
  private OtherHolders() {}

  /** Names them, as far as this user may see them; empty if there are none, or off Linux. */
  static String of(String device) {
    List<String> holders = new ArrayList<>();
    String self = Long.toString(ProcessHandle.current().pid());
    for (String pid : names(Path.of("/proc"))) {
      Path process = Path.of("/proc", pid);
      Set<String> open =
          Character.isDigit(pid.charAt(0)) && !pid.equals(self) ? openFiles(process) : Set.of();
      // The program that made a pseudo-terminal, such as socat, is the line's other end.
      boolean farEnd =
          device.startsWith("/dev/pts/")
              && (open.contains("/dev/ptmx") || open.contains("/dev/pts/ptmx"));
      if (open.contains(device) && !farEnd) {
        holders.add(program(process) + " (process " + pid + ")");
      }
    }
    return String.join(", ", holders);
  }

  private static List<String> names(Path directory) {
    return List.of(requireNonNullElse(directory.toFile().list(), new String[0]));
  }

  private static Set<String> openFiles(Path process) {
    Set<String> files = new HashSet<>();
    for (String descriptor : names(process.resolve("fd"))) {
      try {
        files.add(Files.readSymbolicLink(process.resolve("fd").resolve(descriptor)).toString());
      } catch (IOException closedMeanwhile) {
        // Then it is no holder.
      }
    }
    return files;
  }

  private static String program(Path process) {
    try {
      return Files.readString(process.resolve("comm")).strip();
    } catch (IOException endedMeanwhile) {
      return "a program";
    }
  }
}
