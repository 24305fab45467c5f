package modbus.poll.map;

import java.math.BigDecimal;
import org.jspecify.annotations.Nullable;

/**
 * What a row says of writing its point.
 *
 * @param multiple whether it names function 15 or 16, and not 5 or 6
 */
public record Access(
    boolean writable,
    boolean writeOnly,
    boolean multiple,
    @Nullable BigDecimal min,
    @Nullable BigDecimal max) {}
