/** Serial lines, on jSerialComm. */
@NullMarked
package modbus.serial;

import org.jspecify.annotations.NullMarked;
