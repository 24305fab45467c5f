package modbus.poll.map;

import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import modbus.api.poll.WorkbookReader;
import org.jspecify.annotations.Nullable;

/**
 * A map file as text, whichever way it was saved.
 *
 * @param sheet the workbook's sheet that it came from, or an empty string
 * @param doubtfulLine where its encoding looks wrong, or 0
 */
record MapText(String text, String sheet, long doubtfulLine) {
  static final int MAX_BYTES = 64 << 20;

  /** No Western word has three accented letters in a row. */
  private static final Pattern NOT_WESTERN = Pattern.compile("[\\xC0-\\xFF][\\xA1-\\xFF]{2}");

  static MapText read(Path file, MapOptions options, @Nullable WorkbookReader workbooks) {
    try (InputStream in = Files.newInputStream(file)) {
      byte[] bytes = in.readNBytes(MAX_BYTES + 1);
      if (bytes.length > MAX_BYTES) {
        throw new IOException("a map may have up to 64 MB");
      }
      if (bytes.length >= 4 && HexFormat.of().formatHex(bytes, 0, 4).equals("504b0304")) {
        if (workbooks == null) {
          throw new IOException(
              "a workbook needs the bundle modbus.xlsx, which is not running; or save the sheet as"
                  + " CSV");
        }
        return WorkbookText.read(file, options, workbooks);
      }
      MapText decoded = decode(bytes, options.encoding);
      if (decoded.text.indexOf(0) >= 0) {
        throw new IOException(
            "this is not a text file; save the sheet as CSV, or as .xlsx with no password");
      }
      return new MapText(
          decoded.text.replace("\uFEFF", "").replaceFirst("\\x1A\\s*$", ""),
          "",
          decoded.doubtfulLine);
    } catch (IOException e) {
      throw new IllegalArgumentException(
          file
              + ": "
              + (e instanceof NoSuchFileException
                  ? "no such file"
                  : e instanceof AccessDeniedException ? "permission denied" : e.getMessage()),
          e);
    }
  }

  private static MapText decode(byte[] bytes, Optional<Charset> given) throws IOException {
    if (given.isEmpty() && bytes.length >= 2) {
      if (bytes[0] == 0 || (bytes[0] == (byte) 0xFE && bytes[1] == (byte) 0xFF)) {
        return new MapText(new String(bytes, UTF_16BE), "", 0);
      }
      if (bytes[1] == 0 || (bytes[0] == (byte) 0xFF && bytes[1] == (byte) 0xFE)) {
        return new MapText(new String(bytes, UTF_16LE), "", 0);
      }
    }
    Charset charset = given.orElse(UTF_8);
    try {
      return new MapText(charset.newDecoder().decode(ByteBuffer.wrap(bytes)).toString(), "", 0);
    } catch (CharacterCodingException wrong) {
      String partly = new String(bytes, charset);
      if (given.isPresent() || partly.chars().anyMatch(c -> c > 0x7F && c != 0xFFFD)) {
        throw new IOException(
            "line "
                + lineOf(partly, partly.indexOf(0xFFFD))
                + " is not "
                + charset
                + (given.isPresent()
                    ? "; check encoding"
                    : ", though other text is; save the file as UTF-8, or set encoding, such as"
                        + " windows-1251 or GBK"),
            wrong);
      }
      String western = new String(bytes, Charset.forName("windows-1252"));
      Matcher odd = NOT_WESTERN.matcher(western);
      return new MapText(western, "", odd.find() ? lineOf(western, odd.start()) : 0);
    }
  }

  private static long lineOf(String text, int index) {
    return (text.substring(0, Math.max(0, index)) + " ").lines().count();
  }

  /**
   * Whether it stops in the middle of a row: one that was longer in the earlier text, or any that
   * is short of cells where the earlier text ended with a line break.
   */
  boolean cutOff(String earlier, char delimiter, int columns) {
    String last = text.substring(Math.max(text.lastIndexOf('\n'), text.lastIndexOf('\r')) + 1);
    if (last.isBlank() || last.startsWith("#") || earlier.lines().anyMatch(last::equals)) {
      return false;
    }
    return earlier.lines().anyMatch(line -> line.startsWith(last))
        || (earlier.endsWith("\n")
            && (last.chars().filter(c -> c == delimiter).count() + 1 < columns
                || last.endsWith("" + delimiter)));
  }
}
