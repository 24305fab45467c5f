/** Reads Excel workbooks, for maps. */
@NullMarked
package modbus.xlsx;

import org.jspecify.annotations.NullMarked;
