/**
 * What clients and servers share: buffers, timing, counters, traces, and threads for other bundles'
 * code.
 */
@NullMarked
package modbus.provider.support;

import org.jspecify.annotations.NullMarked;
