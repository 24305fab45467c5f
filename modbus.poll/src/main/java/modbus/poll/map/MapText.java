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

/** Turns a map file into text, whichever way it was saved. */
final class MapText {
  private static final int MAX_BYTES = 64 << 20;

  private MapText() {}

  static String read(Path file) {
    try (InputStream in = Files.newInputStream(file)) {
      byte[] bytes = in.readNBytes(MAX_BYTES + 1);
      if (bytes.length > MAX_BYTES) {
        throw new IllegalArgumentException(file + ": a map may have up to 64 MB");
      }
      String text = decode(bytes);
      if (text.indexOf(0) >= 0) {
        throw new IllegalArgumentException(
            file + ": this is not a text file; save the sheet as CSV");
      }
      return text.replace("\uFEFF", "").replaceFirst("\\x1A\\s*$", "");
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

  private static String decode(byte[] bytes) throws IOException {
    if (bytes.length >= 2
        && (bytes[0] == 0 || (bytes[0] == (byte) 0xFE && bytes[1] == (byte) 0xFF))) {
      return new String(bytes, UTF_16BE);
    }
    if (bytes.length >= 2
        && (bytes[1] == 0 || (bytes[0] == (byte) 0xFF && bytes[1] == (byte) 0xFE))) {
      return new String(bytes, UTF_16LE);
    }
    try {
      return UTF_8.newDecoder().decode(ByteBuffer.wrap(bytes)).toString();
    } catch (CharacterCodingException notUtf8) {
      String partly = new String(bytes, UTF_8);
      if (partly.chars().anyMatch(c -> c > 0x7F && c != 0xFFFD)) {
        throw new IOException(
            "line "
                + (partly.substring(0, partly.indexOf(0xFFFD)) + " ").lines().count()
                + " is not UTF-8, though other text is; save the file as UTF-8",
            notUtf8);
      }
      return new String(bytes, Charset.forName("windows-1252"));
    }
  }
}
