/** The protocol core. It is given bytes and the time; transports own sockets and ports. */
@NullMarked
package modbus.provider;

import org.jspecify.annotations.NullMarked;
