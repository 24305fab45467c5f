package modbus.bench;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import java.io.BufferedReader;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;

/** A process that answers each line with a line. */
final class Child {
  final Process process;
  private final BufferedReader lines;

  Child(List<String> command) throws IOException {
    process = new ProcessBuilder(command).redirectError(ProcessBuilder.Redirect.INHERIT).start();
    lines = process.inputReader(UTF_8);
    // No run is unbounded, even if a peer hangs.
    CompletableFuture.delayedExecutor(20, TimeUnit.MINUTES).execute(process::destroyForcibly);
  }

  Figures next() throws IOException {
    return new Figures(requireNonNull(lines.readLine(), "a process ended early"));
  }

  Figures ask(String line) throws IOException {
    process.getOutputStream().write((line + "\n").getBytes(UTF_8));
    process.getOutputStream().flush();
    return next();
  }

  void stop() {
    process.toHandle().destroy();
    process.onExit().join();
  }
}
