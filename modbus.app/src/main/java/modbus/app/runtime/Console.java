package modbus.app.runtime;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.File;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.nio.file.Path;
import java.util.Collection;
import java.util.Optional;
import java.util.concurrent.CancellationException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Stream;
import org.apache.felix.service.command.CommandProcessor;
import org.apache.felix.service.command.CommandSession;
import org.apache.felix.service.command.Converter;
import org.apache.felix.service.command.Job;
import org.jline.reader.Candidate;
import org.jline.reader.EndOfFileException;
import org.jline.reader.LineReader;
import org.jline.reader.LineReaderBuilder;
import org.jline.reader.UserInterruptException;
import org.jline.terminal.Size;
import org.jline.terminal.Terminal;
import org.jline.terminal.TerminalBuilder;

/**
 * A Gogo session: a prompt with line editing at a terminal, or else a script from standard input.
 */
final class Console {
  private final CommandSession session;

  /** Whether an interrupt came from Ctrl-C at the prompt, which ends only the command. */
  private final AtomicBoolean fromKeyboard = new AtomicBoolean();

  private Console(CommandSession session) {
    this.session = session;
  }

  @SuppressWarnings("SystemConsoleNull") // Java 17 has no other way to ask.
  static int run(CommandProcessor processor, LogPrinter log, String greeting) throws Exception {
    // Gogo redirects System.out to its session, which therefore must not write to System.out.
    try (CommandSession session =
        processor.createSession(
            InputStream.nullInputStream(),
            new FileOutputStream(FileDescriptor.out),
            new FileOutputStream(FileDescriptor.err))) {
      session.put("SCOPE", "gogo:felix:modbus:*");
      // Gogo's own set would take a point's name and value, and write nothing.
      session.put("set", session.get("modbus:set"));
      session.put("modbus:help", session.get("modbus:commands"));
      Console console = new Console(session);
      return System.console() == null ? console.script() : console.prompt(log, greeting);
    }
  }

  /** Every line is run, and the exit status is the highest. */
  private int script() throws IOException {
    BufferedReader lines = new BufferedReader(new InputStreamReader(System.in, UTF_8));
    int worst = 0;
    for (String line = lines.readLine();
        line != null && !leaves(line) && !Thread.currentThread().isInterrupted();
        line = lines.readLine()) {
      worst = Math.max(worst, execute(line.replace("\uFEFF", "")));
    }
    return worst;
  }

  private int prompt(LogPrinter log, String greeting) throws IOException {
    // On Unix, JLine's native terminal leaves the line at 0 baud, which hangs up a serial console.
    try (Terminal terminal =
        TerminalBuilder.builder()
            .jni(File.separatorChar == '\\')
            .dumb(true)
            .nativeSignals(true)
            .build()) {
      // A serial console reports no size, and JLine would then show no prompt.
      if (terminal.getWidth() == 0) {
        terminal.setSize(new Size(80, 24));
      }
      LineReader reader =
          LineReaderBuilder.builder()
              .terminal(terminal)
              .completer(
                  (editor, line, candidates) ->
                      commands().forEach(name -> candidates.add(new Candidate(name))))
              .option(LineReader.Option.DISABLE_EVENT_EXPANSION, true)
              .variable(
                  LineReader.HISTORY_FILE,
                  Path.of(System.getProperty("user.home"), ".modbus_history"))
              .variable(LineReader.HISTORY_IGNORE, "*password*")
              .build();
      terminal.handle(
          Terminal.Signal.INT,
          signal -> {
            fromKeyboard.set(true);
            interruptCommand();
          });
      log.printWith(reader::printAbove);
      System.err.println(greeting);
      while (!Thread.currentThread().isInterrupted()) {
        try {
          String line = reader.readLine("modbus> ");
          if (leaves(line)) {
            break;
          }
          execute(line);
        } catch (UserInterruptException dropLine) {
          // Ctrl-C at the prompt only clears the line.
        } catch (EndOfFileException leave) {
          break;
        }
      }
      return 0;
    } finally {
      log.printWith(System.err::println);
    }
  }

  private int execute(String line) {
    return Statuses.of(
        () -> {
          try {
            fromKeyboard.set(false);
            Object result = session.execute(line);
            if (result != null) {
              System.out.println(session.format(result, Converter.INSPECT));
            }
            return 0;
          } catch (InterruptedException | CancellationException stopped) {
            // Gogo does not wait for a command that it has interrupted, which has its last lines to
            // print.
            interruptCommand();
            Thread.sleep(300);
            if (!fromKeyboard.get()) {
              Thread.currentThread().interrupt();
            }
            return 0;
          }
        });
  }

  private void interruptCommand() {
    Optional.ofNullable(session.foregroundJob()).ifPresent(Job::interrupt);
  }

  private Stream<String> commands() {
    return ((Collection<?>) session.get(".commands")).stream().map(Object::toString);
  }

  private static boolean leaves(String line) {
    return line.strip().matches("exit|quit");
  }
}
