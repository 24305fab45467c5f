/** Counting latencies. */
@NullMarked
package modbus.common.latency;

import org.jspecify.annotations.NullMarked;
