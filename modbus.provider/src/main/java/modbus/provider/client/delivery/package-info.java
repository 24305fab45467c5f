/** How the result of a call reaches its caller. */
@NullMarked
package modbus.provider.client.delivery;

import org.jspecify.annotations.NullMarked;
