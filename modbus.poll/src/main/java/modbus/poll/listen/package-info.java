/** From a device's changes to its listeners. */
@NullMarked
package modbus.poll.listen;

import org.jspecify.annotations.NullMarked;
