/** One codec for each function, holding all that is known of it on both sides. */
@NullMarked
package modbus.provider.function;

import org.jspecify.annotations.NullMarked;
