/** The client: a queue, the requests in flight, and the state of the link. */
@NullMarked
package modbus.provider.client;

import org.jspecify.annotations.NullMarked;
