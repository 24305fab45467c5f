package modbus.app.runtime;

import java.util.List;
import org.apache.felix.service.command.CommandProcessor;
import org.osgi.framework.BundleContext;
import org.osgi.framework.InvalidSyntaxException;
import org.osgi.framework.ServiceReference;

/**
 * Runs one command with the words as the operating system gave them, so that no second shell reads
 * them again.
 */
final class OneShot {
  private static final String MODES =
      """
      usage: modbus              a prompt, with a simulated meter to try things on
             modbus shell DIR    a prompt, with the .cfg and .jar files in DIR kept deployed
             modbus run DIR      the same with no prompt, until SIGTERM
             modbus COMMAND ...  one of the commands below
      """;

  private OneShot() {}

  static int run(BundleContext context, List<String> arguments)
      throws ReflectiveOperationException, InvalidSyntaxException {
    if (arguments.get(0).matches("(--)?version")) {
      System.out.println("modbus " + context.getBundle().getVersion());
      return 0;
    }
    String name =
        arguments
            .get(0)
            .replaceFirst("^modbus:", "")
            .replaceFirst("^(help|--help|-h)$", "commands");
    String[] words = arguments.stream().skip(1).toArray(String[]::new);
    ServiceReference<?> reference =
        context.getServiceReferences((String) null, "(osgi.command.scope=modbus)")[0];
    List<String> names =
        List.of((String[]) reference.getProperty(CommandProcessor.COMMAND_FUNCTION));
    if (!names.contains(name)) {
      throw new IllegalArgumentException(
          "there is no command '"
              + name.replaceAll("\\p{Cc}", "?")
              + "'; there are: shell, run, help, "
              + String.join(", ", names));
    }
    if (name.matches("add|remove") && !arguments.contains("--help")) {
      throw new IllegalArgumentException(
          name + " would be forgotten at once; use it at the prompt of: modbus shell DIR");
    }
    if (name.equals("commands") && words.length == 0) {
      System.out.println(MODES);
    }
    Object commands = context.getService(reference);
    commands.getClass().getMethod(name, String[].class).invoke(commands, (Object) words);
    return 0;
  }
}
