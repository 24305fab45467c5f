/** What commands read and print. */
@NullMarked
package modbus.shell.text;

import org.jspecify.annotations.NullMarked;
