/** Runs the product and its peers as separate processes on loopback, and prints Markdown tables. */
@NullMarked
package modbus.bench;

import org.jspecify.annotations.NullMarked;
