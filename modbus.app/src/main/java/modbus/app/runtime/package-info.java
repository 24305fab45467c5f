/** The launcher's four modes, and the demo. */
@NullMarked
package modbus.app.runtime;

import org.jspecify.annotations.NullMarked;
