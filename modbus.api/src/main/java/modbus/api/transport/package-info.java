/**
 * For bundles that add a transport, a framing or a checksum. A transport is a {@link
 * modbus.api.config.Driver} that gives the {@link modbus.api.transport.Protocol} service a {@link
 * modbus.api.transport.Link}. The transport owns sockets, ports and threads; the core owns every
 * rule of the protocol, and never blocks.
 */
@Export
@Version("1.1.0")
@NullMarked
package modbus.api.transport;

import org.jspecify.annotations.NullMarked;
import org.osgi.annotation.bundle.Export;
import org.osgi.annotation.versioning.Version;
