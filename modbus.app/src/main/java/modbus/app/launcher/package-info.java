/** Starts Felix with the bundles in {@code modbus.jar}. It runs outside the framework. */
@NullMarked
package modbus.app.launcher;

import org.jspecify.annotations.NullMarked;
