/** The part that is deployed into the product, and sees it through the API alone. */
@NullMarked
package modbus.bench.probe;

import org.jspecify.annotations.NullMarked;
