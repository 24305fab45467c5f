/** The log, as every bundle writes to it. */
@NullMarked
package modbus.common.log;

import org.jspecify.annotations.NullMarked;
