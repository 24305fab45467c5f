/** TCP, UDP and TLS, on the JDK's NIO. */
@NullMarked
package modbus.tcp;

import org.jspecify.annotations.NullMarked;
