/** Making threads and waiting for them. */
@NullMarked
package modbus.common.thread;

import org.jspecify.annotations.NullMarked;
