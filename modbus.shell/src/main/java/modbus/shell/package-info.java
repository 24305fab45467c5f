/** The Gogo commands. */
@NullMarked
package modbus.shell;

import org.jspecify.annotations.NullMarked;
