/** Reads register maps as people save them, and refuses what could be read two ways. */
@NullMarked
package modbus.poll.map;

import org.jspecify.annotations.NullMarked;
