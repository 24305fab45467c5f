package modbus.poll.map;

import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Finds out from all rows together how addresses and lengths are written. */
final class AddressSurvey {
  private static final Pattern HIGH_BIT =
      Pattern.compile("(?i)(.*)\\.b(?:it)?(?:[0-9]+-b?)?(1[6-9]|2[0-9]|3[01])");

  private final Layout layout;
  private final DataRows rows;
  private final MapOptions options;
  private final Findings findings;
  private final Set<Long> offsets = new HashSet<>();
  private final Set<Long> distances = new HashSet<>();
  private Row previous = Row.NONE;
  private boolean someEndIsNext;
  private boolean someEndIsStart;

  /** How many rows say that a length counts registers (1), bytes (2) or bits (16). */
  private final Map<Integer, Integer> lengthVotes = new TreeMap<>(Map.of(1, 0, 2, 0, 16, 0));

  AddressSurvey(Layout layout, DataRows rows, MapOptions options, Findings findings) {
    this.layout = layout;
    this.rows = rows;
    this.options = options;
    this.findings = findings;
  }

  void run(List<Cells> columns) {
    Cells addresses = Cells.of(columns, layout.index(Column.ADDRESS));
    // Beside 1200.3, the form 1200.0 would be a bit.
    layout.zeroFractions =
        addresses.any("[0-9]+[.,]0+") && !addresses.any("[0-9]+[.,]0*[1-9][0-9]*");
    if (layout.has(Column.END)
        || layout.has(Column.LENGTH)
        || layout.has(Column.OFFSET)
        || layout.has(Column.BIT)
        || addresses.any(".*\\.b.*")) {
      rows.forEach(this::look);
    }
    layout.endExcluded = someEndIsNext && !someEndIsStart;
    layout.lengthOfRegister =
        layout.heading(Column.LENGTH).contains("byte")
            ? 2
            : layout.heading(Column.LENGTH).contains("bit")
                ? 16
                : Collections.max(lengthVotes.entrySet(), Map.Entry.comparingByValue()).getKey();
    if (!layout.given(Column.OFFSET) && offsets.size() > 1 && distances.size() == 1) {
      findings.error(
          layout.header.line(),
          layout.title(Column.OFFSET)
              + " follows the address, so it may be no offset of the value; set columns=offset=- to"
              + " ignore it");
      findings.advise("columns", "offset=-");
    }
    if (options.addressBase.equals("auto")) {
      adviseBase(addresses);
    }
    if (!layout.has(Column.TABLE)
        && options.table.isEmpty()
        && addresses.all("[0-9]{1,4}([-~.].*)?|0x.*")) {
      findings.note(
          "no row names its table, so holding registers are read; if the manual says function 4,"
              + " also set table=input");
    }
  }

  private void adviseBase(Cells addresses) {
    if (Synonyms.plain(layout.heading(Column.ADDRESS)).matches(".*(1based|onebased|base1).*")) {
      findings.error(
          layout.header.line(),
          layout.title(Column.ADDRESS) + " seems to count from 1; set address.base");
      findings.advise("address.base", "1");
    } else if (!layout.heading(Column.ADDRESS).contains("hex")
        && addresses.any("[0134](?!0000)[0-9]{4}([-~.].*)?")) {
      // No Modicon reference ends in 0000, and a list that counts from 1 would not start there.
      findings.advise("address.base", addresses.any("[134]0000") ? "0" : "0-OR-1-OR-MODICON", "0");
    } else if (addresses.any("[134][0-9]{5}") && addresses.any("[1-9][0-9]{0,3}")) {
      findings.warn(
          layout.header.line(),
          layout.title(Column.ADDRESS)
              + " has Modicon references beside short numbers, which are read as wire addresses; if"
              + " those are coil references that lost their zeros, set address.base=modicon");
    } else if (addresses.all("[1-9][0-9]*")
        && addresses.counts.keySet().iterator().next().matches("1|.*01")) {
      findings.note(
          "the first address is "
              + addresses.counts.keySet().iterator().next()
              + ", so the list may count from 1; if the manual says so, also set address.base=1");
    }
  }

  private void look(Row row) {
    String address = layout.text(row, Column.ADDRESS);
    Matcher highBit = HIGH_BIT.matcher(layout.address(row));
    if (highBit.matches()) {
      layout.doubleWords.add(highBit.group(1));
    }
    if (layout.has(Column.OFFSET)
        && distances.size() < 2
        && (address + " " + layout.text(row, Column.OFFSET)).matches("[0-9]{1,6} [0-9]{1,6}")) {
      offsets.add(Long.valueOf(layout.text(row, Column.OFFSET)));
      distances.add(Long.parseLong(address) - Long.parseLong(layout.text(row, Column.OFFSET)));
    }
    if (layout.has(Column.END) && !address.isEmpty()) {
      someEndIsNext |= address.equals(layout.text(previous, Column.END));
      someEndIsStart |= address.equals(layout.text(row, Column.END));
    }
    String type = layout.text(row, Column.TYPE);
    if (layout.has(Column.LENGTH) && PointType.known(type)) {
      PointType known = PointType.parse(type, VendorWords.NONE);
      if (known.numeric() && known.bits() >= 16) {
        vote(row, known.registers());
      }
    }
    String before = layout.text(previous, Column.ADDRESS);
    if (layout.has(Column.LENGTH) && (before + " " + address).matches("[0-9]{1,6} [0-9]{1,6}")) {
      vote(previous, Integer.parseInt(address) - Integer.parseInt(before));
    }
    previous = row;
  }

  private void vote(Row row, int registers) {
    lengthVotes.replaceAll(
        (unit, votes) ->
            votes + (layout.text(row, Column.LENGTH).equals("" + unit * registers) ? 1 : 0));
  }
}
