/** Makes a map from a SunSpec device's own list of its models. */
@NullMarked
package modbus.shell.sunspec;

import org.jspecify.annotations.NullMarked;
