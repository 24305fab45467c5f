/** Frames on the screen and in capture files. */
@NullMarked
package modbus.shell.trace;

import org.jspecify.annotations.NullMarked;
