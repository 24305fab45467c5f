/** The built-in units: memory and gateway. */
@NullMarked
package modbus.provider.unit;

import org.jspecify.annotations.NullMarked;
