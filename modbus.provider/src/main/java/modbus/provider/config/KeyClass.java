package modbus.provider.config;

import java.io.InputStream;
import java.util.List;
import modbus.api.config.Key;
import org.jspecify.annotations.Nullable;
import org.osgi.service.metatype.AttributeDefinition;
import org.osgi.service.metatype.ObjectClassDefinition;

/** A factory PID as Metatype shows it. */
record KeyClass(String pid, List<Key<?>> keys) implements ObjectClassDefinition {
  @Override
  public String getName() {
    return pid.replace('.', ' ').replace("modbus", "Modbus").replace("tcp", "TCP");
  }

  @Override
  public String getID() {
    return pid;
  }

  @Override
  public String getDescription() {
    return "Each configuration makes one " + getName() + " service.";
  }

  @Override
  public AttributeDefinition[] getAttributeDefinitions(int filter) {
    return keys.stream()
        .filter(key -> filter == ALL || key.defaultText().isEmpty() == (filter == REQUIRED))
        .map(KeyAttribute::new)
        .toArray(AttributeDefinition[]::new);
  }

  @Override
  public @Nullable InputStream getIcon(int size) {
    return null;
  }
}
