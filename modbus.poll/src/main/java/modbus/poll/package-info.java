/** Plans the requests for a register map, polls them, and tells listeners of changes. */
@NullMarked
package modbus.poll;

import org.jspecify.annotations.NullMarked;
