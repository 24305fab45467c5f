/**
 * One immutable request for each function, and the results that are more than bits or registers.
 * Limits are those of the Modbus Application Protocol Specification V1.1b3, section 6. Every
 * address is 0 to 65535, and a range must end by 65535. Constructors throw {@code
 * IllegalArgumentException} with the allowed range.
 */
@Export
@Version("1.0.0")
@NullMarked
package modbus.api.request;

import org.jspecify.annotations.NullMarked;
import org.osgi.annotation.bundle.Export;
import org.osgi.annotation.versioning.Version;
