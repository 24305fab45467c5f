package modbus.provider.config;

import modbus.api.config.Key;
import org.jspecify.annotations.Nullable;
import org.osgi.service.metatype.AttributeDefinition;

/** A key as Metatype shows it. */
record KeyAttribute(Key<?> key) implements AttributeDefinition {
  @Override
  public String getName() {
    return key.label();
  }

  @Override
  public String getID() {
    return key.name();
  }

  @Override
  public String getDescription() {
    return key.description();
  }

  @Override
  public int getCardinality() {
    return 0;
  }

  @Override
  public int getType() {
    return key.type() == Integer.class
        ? INTEGER
        : key.type() == Boolean.class ? BOOLEAN : key.type() == char[].class ? PASSWORD : STRING;
  }

  @Override
  public String @Nullable [] getOptionValues() {
    return key.options().isEmpty() ? null : key.options().toArray(String[]::new);
  }

  @Override
  public String @Nullable [] getOptionLabels() {
    return getOptionValues();
  }

  @Override
  public String @Nullable [] getDefaultValue() {
    return key.defaultText().map(text -> new String[] {text}).orElse(null);
  }

  @Override
  public String validate(String value) {
    try {
      key.parse(value);
      return "";
    } catch (IllegalArgumentException e) {
      return String.valueOf(e.getMessage());
    }
  }
}
