/** The threads that run other bundles' code, and the queues to them. */
@NullMarked
package modbus.provider.threads;

import org.jspecify.annotations.NullMarked;
