/** Pseudo-terminals for the tests and the benchmarks. They need Linux, and no system package. */
@NullMarked
package modbus.itest;

import org.jspecify.annotations.NullMarked;
