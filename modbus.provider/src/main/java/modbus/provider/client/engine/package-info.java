/** A client's rules, with no threads and no futures. The client's lock guards all of it. */
@NullMarked
package modbus.provider.client.engine;

import org.jspecify.annotations.NullMarked;
