/**
 * What to read next, and what a reply or a failure means. It has no threads, and is given its
 * clock.
 */
@NullMarked
package modbus.poll.cycle;

import org.jspecify.annotations.NullMarked;
