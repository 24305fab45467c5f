/** Which requests read a map, and what their replies say. All of it is immutable. */
@NullMarked
package modbus.poll.plan;

import org.jspecify.annotations.NullMarked;
