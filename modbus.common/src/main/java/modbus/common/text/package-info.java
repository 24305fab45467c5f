/** Text from devices and users. */
@NullMarked
package modbus.common.text;

import org.jspecify.annotations.NullMarked;
