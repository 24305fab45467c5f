/** The built-in framings, and the choice of one by name. */
@NullMarked
package modbus.provider.framing;

import org.jspecify.annotations.NullMarked;
