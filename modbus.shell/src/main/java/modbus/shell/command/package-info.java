/** What each command does. */
@NullMarked
package modbus.shell.command;

import org.jspecify.annotations.NullMarked;
