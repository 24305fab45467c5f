/**
 * Named, scaled values polled through a register map. The optional {@code modbus.poll} bundle
 * provides them.
 */
@Export
@Version("1.1.0")
@NullMarked
package modbus.api.poll;

import org.jspecify.annotations.NullMarked;
import org.osgi.annotation.bundle.Export;
import org.osgi.annotation.versioning.Version;
