/** What a bundle of your own looks like. Drop it beside the example configurations to run it. */
@NullMarked
package modbus.example;

import org.jspecify.annotations.NullMarked;
