/** From Config Admin to services, for every driver. */
@NullMarked
package modbus.provider.config;

import org.jspecify.annotations.NullMarked;
