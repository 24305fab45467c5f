/** The built-in checksums. */
@NullMarked
package modbus.provider.checksum;

import org.jspecify.annotations.NullMarked;
