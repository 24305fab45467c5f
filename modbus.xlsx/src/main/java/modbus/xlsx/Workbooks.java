package modbus.xlsx;

import java.io.EOFException;
import java.io.IOException;
import java.math.BigDecimal;
import java.math.MathContext;
import java.nio.file.Path;
import java.util.stream.Stream;
import java.util.zip.CRC32;
import java.util.zip.CheckedInputStream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipException;
import java.util.zip.ZipFile;
import modbus.api.poll.WorkbookReader;
import org.dhatim.fastexcel.reader.Cell;
import org.dhatim.fastexcel.reader.ReadableWorkbook;
import org.dhatim.fastexcel.reader.Row;
import org.dhatim.fastexcel.reader.Sheet;
import org.jspecify.annotations.Nullable;
import org.osgi.service.component.annotations.Component;

/** Gives the cells of an {@code .xlsx} file as text. */
@Component
public final class Workbooks implements WorkbookReader {
  private static final long MAX_UNPACKED = 256 << 20;
  private static final int MAX_PARTS = 10_000;

  /** A spreadsheet shows 15 digits, and stores 0.1 as 0.10000000000000001. */
  private static final MathContext SHOWN = new MathContext(15);

  @Override
  public void read(Path file, Rows rows) throws IOException {
    checkSize(file);
    try (ReadableWorkbook workbook = new ReadableWorkbook(file.toFile())) {
      for (Sheet sheet : workbook.getSheets().toList()) {
        if (rows.sheet(sheet.getName())) {
          try (Stream<Row> stream = sheet.openStream()) {
            var unusedWhole =
                stream.allMatch(
                    row -> rows.row(row.getRowNum(), row.stream().map(Workbooks::text).toList()));
          }
        }
      }
    } catch (RuntimeException e) {
      throw new IOException("the workbook is damaged (" + e + "); save it again, or as CSV", e);
    }
  }

  /** The sizes that a zip file states may be false, so the bytes are counted. */
  private static void checkSize(Path file) throws IOException {
    try (ZipFile zip = new ZipFile(file.toFile())) {
      if (zip.getEntry("[Content_Types].xml") == null || zip.size() > MAX_PARTS) {
        throw new IOException(
            "this is a zip file, but no .xlsx workbook; save the sheet as .xlsx or CSV");
      }
      byte[] buffer = new byte[1 << 16];
      long total = 0;
      for (ZipEntry entry : zip.stream().toList()) {
        try (CheckedInputStream in =
            new CheckedInputStream(zip.getInputStream(entry), new CRC32())) {
          for (int count = 0; count >= 0; count = in.read(buffer)) {
            total += count;
            if (total > MAX_UNPACKED) {
              throw new IOException("a workbook may have up to 256 MB unpacked");
            }
          }
          // Neither zip reader checks this, and a changed digit would pass.
          if (in.getChecksum().getValue() != entry.getCrc()) {
            throw new ZipException("wrong checksum");
          }
        }
      }
    } catch (ZipException | EOFException | IllegalArgumentException e) {
      throw new IOException("the workbook is damaged or cut off (" + e.getMessage() + ")", e);
    }
  }

  private static String text(@Nullable Cell cell) {
    Object value = cell == null ? null : cell.getValue();
    if (value instanceof BigDecimal number) {
      BigDecimal shown = number.scale() > 0 ? number.round(SHOWN).stripTrailingZeros() : number;
      return Math.abs(shown.scale()) > 30 ? shown.toString() : shown.toPlainString();
    }
    // A formula that was never calculated has no value, which must not pass for an empty cell.
    return value != null
        ? value.toString()
        : cell != null && cell.getFormula() != null ? "=" + cell.getFormula() : "";
  }
}
