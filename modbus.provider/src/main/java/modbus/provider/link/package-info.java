/** What clients and servers both need of a link: frames, deadlines, counters and traces. */
@NullMarked
package modbus.provider.link;

import org.jspecify.annotations.NullMarked;
