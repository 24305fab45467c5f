package modbus.api.poll;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.osgi.annotation.versioning.ConsumerType;
import org.osgi.annotation.versioning.ProviderType;

/**
 * A service that opens spreadsheet files, so that they can be maps. The optional {@code
 * modbus.xlsx} bundle provides one. Must be thread-safe.
 */
@ConsumerType
public interface WorkbookReader {
  /** Takes a workbook's rows. */
  @ProviderType
  interface Rows {
    /** Returns whether to read this sheet. Sheets come in the workbook's order. */
    boolean sheet(String name);

    /** Takes the cells of a row, whose number counts from 1, and returns whether to read on. */
    boolean row(int number, List<String> cells);
  }

  /**
   * Reads a file.
   *
   * @throws IOException saying why it is no workbook, or which limit it exceeds
   */
  void read(Path file, Rows rows) throws IOException;
}
