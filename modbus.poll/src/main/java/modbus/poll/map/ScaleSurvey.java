package modbus.poll.map;

import java.util.EnumMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Judges the columns that may scale a value: which are certain, and which way the others go. */
final class ScaleSurvey {
  private static final String POWER_OF_TEN = "10{0,9}([.,]0+)?|0?[.,]0{0,8}10*";
  private static final String EXPONENT = "[+−-]?[0-9]([.,]0+)?";
  private static final List<Column> LINEAR =
      List.of(Column.RAW_LOW, Column.RAW_HIGH, Column.SCALED_LOW, Column.SCALED_HIGH);

  private final Layout layout;
  private final DataRows rows;
  private final List<Cells> columns;
  private final Findings findings;

  ScaleSurvey(Layout layout, DataRows rows, List<Cells> columns, Findings findings) {
    this.layout = layout;
    this.rows = rows;
    this.columns = columns;
    this.findings = findings;
  }

  private String heading(Cells cells) {
    return layout.header.cell(cells.index);
  }

  private boolean named(Column column, Cells cells) {
    return column.rank(heading(cells), false) >= 0;
  }

  private boolean unscaled() {
    return Stream.of(Column.SCALE, Column.DIVISOR, Column.DECIMALS, Column.POWER)
        .allMatch(layout::open);
  }

  void adopt(List<Cells> free) {
    Map<Column, Integer> linear = new EnumMap<>(Column.class);
    for (Cells cells : free) {
      LINEAR.stream()
          .filter(column -> named(column, cells) && cells.all(Synonyms::isNumber))
          .forEach(column -> linear.put(column, cells.index));
      if (layout.given(Column.SCALE) && !layout.has(Column.SCALE) && named(Column.SCALE, cells)) {
        continue;
      }
      if (layout.open(Column.EXPONENT) && namesExponents(cells)) {
        layout.adopt(Column.EXPONENT, cells.index);
      } else if (layout.open(Column.FORMULA)
          && (named(Column.FORMULA, cells)
              ? cells.any(Formula::looksLikeOne)
              : cells.all("(scale|mod10k)\\(.*|.*pow\\(.*"))) {
        // In a note, value*10 may say what the register holds, and not what to do with it.
        layout.adopt(Column.FORMULA, cells.index);
      } else if (unscaled() && named(Column.DECIMALS, cells) && cells.all("[0-9]")) {
        layout.adopt(Column.DECIMALS, cells.index);
      }
    }
    if (linear.size() == LINEAR.size()
        && LINEAR.stream().allMatch(layout::open)
        && (layout.has(Column.SCALE) || !layout.given(Column.SCALE))) {
      linear.forEach(layout::adopt);
    }
    // No device divides by 2 or 3 under such a heading, whatever a setting says.
    for (Column column : List.of(Column.SCALE, Column.DIVISOR)) {
      Cells cells = Cells.of(columns, layout.index(column));
      if (named(Column.DECIMALS, cells) && cells.all("[0-9]")) {
        layout.move(column, List.of());
        layout.move(Column.DECIMALS, List.of(cells.index));
      }
    }
  }

  /** A number could be the power or a factor, unless a row that looks like an exponent is there. */
  private boolean namesExponents(Cells cells) {
    boolean named =
        named(Column.EXPONENT, cells)
            || Column.words(heading(cells))
                .matches(".*(scalefactor|exponent).*|sf(reg|addr|name|point).*");
    if (!named && !cells.all(".*[_ .](sf|exp|exponent|scale.?factor)")) {
      return false;
    }
    Set<String> pointsNamed = new HashSet<>();
    Set<String> pointsAddressed = new HashSet<>();
    rows.forEach(
        row -> {
          String name = layout.text(row, Column.NAME);
          if (cells.counts.containsKey(name) && !name.equals(row.cell(cells.index))) {
            pointsNamed.add(name);
          }
          String address = layout.text(row, Column.ADDRESS);
          if (cells.counts.containsKey(address)
              && (address.length() > 3 || name.matches("(?i).*(sf|exp|scal).*"))) {
            pointsAddressed.add(address);
          }
        });
    layout.bareExponentAddresses =
        named
            && cells.all(
                cell -> pointsAddressed.contains(cell) || cell.matches("(?!10+$)[0-9]{5,6}"));
    return !pointsNamed.isEmpty()
        || layout.bareExponentAddresses
        || (named && cells.any("(hr|ir): ?[0-9].*|.+[_ ]sf"));
  }

  void doubtIgnored(Cells cells) {
    String heading = Synonyms.plain(heading(cells));
    boolean headed =
        heading.matches(".*(gain|scal|fa[ck]tor|multipl|divis|coeffic).*")
            || (heading.startsWith("decimal") && !onlyFloats());
    if (cells.all("1([.,]0+)?|true|false|yes|no")
        || (layout.given(Column.SCALE) && !layout.has(Column.SCALE) && headed)
        || (heading.matches(
                "(min|max|default|initial|example|value|range|low|high|step|raw|eu|eng).*")
            && !(headed && unscaled()))) {
      return;
    }
    String doubt;
    if (cells.all(EXPONENT)
        && (named(Column.EXPONENT, cells)
            || named(Column.POWER, cells)
            || (cells.any("[−-].*") && (headed || cells.filled() > 0.5)))) {
      doubt = offer(cells, "may hold powers of ten", Column.POWER);
    } else if (heading.matches("decimal.*|precision|dp|digits") && cells.all("[0-9]")) {
      doubt =
          onlyFloats() || !unscaled()
              ? ""
              : offer(cells, "may hold decimal places", Column.DECIMALS);
    } else if (named(Column.EXPONENT, cells) && !cells.all(Synonyms::isNumber)) {
      doubt = offer(cells, "names no point or address", Column.EXPONENT);
    } else if (cells.share(Formula::looksLikeOne) > 0.5
        || (named(Column.FORMULA, cells) && !cells.all(Synonyms::isNumber))) {
      doubt = offer(cells, "may hold formulas", Column.FORMULA);
    } else {
      if (named(Column.EXPONENT, cells)
          && !cells.all(POWER_OF_TEN)
          && !layout.given(Column.EXPONENT)) {
        report(false, offer(cells, "may hold the addresses of exponents", Column.EXPONENT));
      } else if (headed ? unscaled() || cells.any(Synonyms::isNumber) : looksLikeFactors(cells)) {
        doubtFactors(cells, headed && unscaled());
      }
      return;
    }
    if (!doubt.isEmpty()) {
      report(headed && unscaled(), doubt);
    }
  }

  private String offer(Cells cells, String what, Column column) {
    return layout.given(column) ? "" : layout.choice(cells.index, what, column);
  }

  private boolean looksLikeFactors(Cells cells) {
    return cells.all(Synonyms::isNumber)
        && (named(Column.FORMULA, cells)
            || (cells.share(cell -> cell.replaceFirst("^-", "").matches(POWER_OF_TEN)) > 0.8
                && cells.any("10+|0?[.,]0*1")));
  }

  private void doubtFactors(Cells cells, boolean refuse) {
    if (layout.given(Column.SCALE) && layout.given(Column.DIVISOR)) {
      return;
    }
    int number = cells.index + 1;
    Optional<Column> way = direction(cells);
    String ignore =
        Stream.of(Column.SCALE, Column.DIVISOR)
            .map(
                column ->
                    column + "=" + (layout.has(column) ? "" + (layout.index(column) + 1) : "-"))
            .collect(Collectors.joining(","));
    report(
        refuse,
        layout.title(cells.index)
            + way.map(
                    column ->
                        " seems to "
                            + (column == Column.SCALE ? "multiply" : "divide")
                            + ", to judge by the units; set columns="
                            + column
                            + "="
                            + number
                            + " to use it")
                .orElse(
                    " could multiply (set columns=scale="
                        + number
                        + ") or divide (columns=divisor="
                        + number
                        + ")")
            + ", or set columns="
            + ignore
            + " to ignore it");
    if (unscaled()) {
      findings.advise(
          "columns",
          way.map(Column::toString).orElse("SCALE-OR-DIVISOR") + "=" + number,
          way.orElse(Column.SCALE) + "=" + number);
    }
  }

  /** Judges the column that is used as the scale. */
  void doubtUsed() {
    Cells cells = Cells.of(columns, layout.index(Column.SCALE));
    if (layout.given(Column.SCALE)
        || cells.isEmpty()
        || layout.heading(Column.SCALE).contains("multipl")) {
      return;
    }
    int number = cells.index + 1;
    String start = layout.title(cells.index) + " is read as a factor, but ";
    String end = number + "; if it multiplies, set columns=scale=" + number;
    if (cells.all(EXPONENT) && cells.any("[−-].*|0")) {
      report(false, start + "may be a power of ten; if so, set columns=power=" + end);
    } else if (direction(cells).equals(Optional.of(Column.DIVISOR))) {
      report(false, start + "by the units it divides; set columns=divisor=" + end);
      findings.advise("columns", "divisor=" + number);
    } else if (cells.all("10{0,9}")
        && !cells.all("1")
        && !layout.heading(Column.SCALE).matches("scale|resolution")) {
      report(
          false,
          start
              + "holds only 1, 10, 100 and so on, which many vendors divide by; if so, set"
              + " columns=divisor="
              + end);
    }
  }

  /** Volts, amperes and the like are stored in tenths or hundredths, and hardly ever in tens. */
  private Optional<Column> direction(Cells cells) {
    int[] largeAndSmall = new int[2];
    if (layout.has(Column.UNITS) && cells.any("10+|0?[.,]0*1")) {
      rows.forEach(
          row -> {
            String factor = row.cell(cells.index);
            if (factor.matches("10+|0?[.,]0*1")
                && UnitsCell.finelyStored(layout.text(row, Column.UNITS))) {
              largeAndSmall[factor.startsWith("1") ? 0 : 1]++;
            }
          });
    }
    return largeAndSmall[0] >= 3 + 10 * largeAndSmall[1]
        ? Optional.of(Column.DIVISOR)
        : largeAndSmall[1] >= 1 + 10 * largeAndSmall[0]
            ? Optional.of(Column.SCALE)
            : Optional.empty();
  }

  private boolean onlyFloats() {
    Cells types = Cells.of(columns, layout.index(Column.TYPE));
    return types.filled() == 1
        && types.all(type -> Synonyms.plain(type).matches("f.*|l?real.*|double"));
  }

  private void report(boolean refuse, String text) {
    if (refuse) {
      findings.error(layout.header.line(), text);
    } else {
      findings.warn(layout.header.line(), text);
    }
  }
}
