/**
 * Modbus clients, the values that they carry and the ways in which they fail. Start at {@link
 * modbus.api.ModbusClient}.
 *
 * <p>Addresses are the zero-based wire addresses. Values are immutable, so threads may share them,
 * and they refuse an argument out of range with an {@code IllegalArgumentException} that states the
 * range.
 */
@Export
@Version("1.1.0")
@NullMarked
package modbus.api;

import org.jspecify.annotations.NullMarked;
import org.osgi.annotation.bundle.Export;
import org.osgi.annotation.versioning.Version;
