/** The server: its connections, the way to each unit's handler, and the requests under way. */
@NullMarked
package modbus.provider.server;

import org.jspecify.annotations.NullMarked;
