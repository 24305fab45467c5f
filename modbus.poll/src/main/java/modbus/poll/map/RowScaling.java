package modbus.poll.map;

import java.math.BigDecimal;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;

/** How a row's raw number becomes its value, from all the columns that have a say in that. */
final class RowScaling {
  Scaling scaling = Scaling.NONE;
  String units;

  /**
   * The name or address of its exponent register, or an empty string, and the column that says so.
   */
  String exponent = "";

  Column exponentColumn = Column.EXPONENT;
  Optional<Formula> formula = Optional.empty();

  private final RowCells cells;

  RowScaling(RowCells cells) {
    this.cells = cells;
    units = cells.text(Column.UNITS);
  }

  /** Only whole numbers get decimal places; for others that column says how many to show. */
  void read(boolean whole) {
    readFactors();
    readPowers(whole);
    readUnits();
    if (cells.text(Column.SCALE).equalsIgnoreCase("linear")
        || (!cells.layout.has(Column.SCALE) && !cells.text(Column.RAW_HIGH).isEmpty())) {
      readRanges();
    }
    String text = cells.text(Column.FORMULA);
    if (Formula.looksLikeOne(text) || (!text.isEmpty() && !cells.layout.adopted(Column.FORMULA))) {
      formula = Formula.parse(text);
      formula.ifPresentOrElse(
          known -> use(known, Column.FORMULA),
          () ->
              cells.fail(
                  Column.FORMULA,
                  "cannot read '"
                      + text
                      + "'; write it as x*0.1 or in a scale column, or set columns=formula=-"));
    } else if (!text.isEmpty() && !text.matches("(?i)x|1|raw|value")) {
      cells.warn(
          Column.FORMULA,
          "'" + text + "' is no formula, and is ignored; mend it, or set columns=formula=-");
    }
  }

  private void readFactors() {
    String text = cells.text(Column.SCALE);
    BigDecimal scale = BigDecimal.ONE;
    Optional<Formula> written =
        text.isEmpty() || Synonyms.isNumber(text) ? Optional.empty() : Formula.parse(text);
    if (text.length() > 3
        && text.regionMatches(true, text.length() - 3, "_sf", 0, 3)
        && written.isEmpty()) {
      exponent = text;
      exponentColumn = Column.SCALE;
    } else if (written.isEmpty() && !text.equalsIgnoreCase("linear")) {
      scale = cells.number(Column.SCALE).orElse(BigDecimal.ONE);
    }
    BigDecimal divisor = cells.number(Column.DIVISOR).orElse(BigDecimal.ONE);
    BigDecimal offset = cells.number(Column.OFFSET).orElse(BigDecimal.ZERO);
    BigDecimal fromType =
        cells.options.types.meanings().isEmpty()
            ? BigDecimal.ONE
            : cells
                .parse(
                    Column.TYPE,
                    type -> {
                      String[] meaning =
                          cells
                              .options
                              .types
                              .meaning(PointType.vendorName(type))
                              .orElse("")
                              .split("\\*", 2);
                      return meaning.length == 2
                          ? Synonyms.decimal(meaning[1].strip(), true)
                          : BigDecimal.ONE;
                    })
                .orElse(BigDecimal.ONE);
    cells.check(
        scale.signum() != 0 && fromType.signum() != 0,
        Column.SCALE,
        "the scale is 0; leave it empty for none");
    cells.check(divisor.signum() != 0, Column.DIVISOR, "the divisor is 0; leave it empty for none");
    if (cells.errors.isEmpty()) {
      scaling = new Scaling(scale.multiply(fromType), divisor, offset);
      written.ifPresent(known -> use(known, Column.SCALE));
    }
  }

  private void readPowers(boolean whole) {
    Function<String, Integer> power =
        text -> {
          BigDecimal number = cells.decimal(text);
          if (number.stripTrailingZeros().scale() > 0
              || number.abs().compareTo(BigDecimal.valueOf(20)) > 0) {
            throw new IllegalArgumentException("write a whole number from -20 to 20");
          }
          return number.intValue();
        };
    if (whole
        && cells.layout.has(Column.DECIMALS)
        && !(cells.options.unitScale && UnitsCell.scaled(units).isPresent())
        && (scaling.scale.compareTo(scaling.divisor) == 0
            || !cells.layout.adopted(Column.DECIMALS))) {
      cells
          .parse(Column.DECIMALS, power)
          .ifPresent(places -> scaling = scaling.timesTenTo(-places));
    }
    cells.parse(Column.POWER, power).ifPresent(times -> scaling = scaling.timesTenTo(times));
    String text = cells.text(Column.EXPONENT);
    if (text.isEmpty()) {
      return;
    }
    // Beside names, a small number is the power itself.
    if (text.matches("[−+-][0-9]")
        || (text.matches("[0-9]")
            && cells.layout.adopted(Column.EXPONENT)
            && !cells.layout.bareExponentAddresses)) {
      scaling = scaling.timesTenTo(power.apply(text));
    } else {
      exponent = text;
      exponentColumn = Column.EXPONENT;
    }
  }

  private void readUnits() {
    UnitsCell.scaled(units)
        .ifPresent(
            cell -> {
              boolean alsoScaled =
                  !cell.changesNothing()
                      && !cells.text(Column.SCALE).isEmpty()
                      && scaling.scale.compareTo(scaling.divisor) != 0;
              if (alsoScaled && !cells.options.given("units.scale")) {
                cells.advice.add(findings -> findings.withhold("units.scale"));
              } else if (cells.options.unitScale) {
                if (alsoScaled) {
                  cells.warn(
                      Column.UNITS,
                      "the row has a scale both here and in its scale column, and both are applied;"
                          + " if they are the same one, clear one");
                }
                try {
                  scaling = cell.applyTo(scaling);
                  units = cell.units();
                } catch (IllegalArgumentException e) {
                  cells.fail(Column.UNITS, "cannot read '" + units + "': " + e.getMessage());
                }
              } else if (!cells.options.given("units.scale")
                  && !cell.changesNothing()
                  && scaling.equals(Scaling.NONE)
                  && cells.text(Column.FORMULA).isEmpty()) {
                cells.warn(
                    Column.UNITS,
                    "the units seem to hold a scale, which is ignored; set units.scale=true to use"
                        + " it, or units.scale=false");
                cells.advise("units.scale", "true", "true");
              }
            });
  }

  private void readRanges() {
    List<BigDecimal> ends =
        Stream.of(Column.RAW_LOW, Column.RAW_HIGH, Column.SCALED_LOW, Column.SCALED_HIGH)
            .flatMap(column -> cells.number(column).stream())
            .toList();
    if (ends.stream().allMatch(end -> end.signum() == 0) && cells.text(Column.SCALE).isEmpty()) {
      return;
    }
    boolean usable =
        ends.size() == 4
            && ends.get(0).compareTo(ends.get(1)) != 0
            && ends.get(2).compareTo(ends.get(3)) != 0;
    cells.check(
        usable,
        cells.layout.has(Column.SCALE) ? Column.SCALE : Column.RAW_HIGH,
        "linear scaling needs two ranges, in the columns raw.low, raw.high, scaled.low and"
            + " scaled.high");
    if (usable) {
      BigDecimal rise = ends.get(3).subtract(ends.get(2));
      BigDecimal run = ends.get(1).subtract(ends.get(0));
      use(
          new Formula(
              new Scaling(
                  rise, run, new Scaling(rise, run, ends.get(2)).apply(ends.get(0).negate())),
              "",
              false,
              false),
          Column.RAW_HIGH);
    }
  }

  /** A formula beside a scale may repeat it in other words, and must then not count twice. */
  private void use(Formula known, Column column) {
    if (scaling.equals(Scaling.NONE)) {
      scaling = known.scaling();
    } else if (column == Column.SCALE) {
      scaling =
          new Scaling(
              scaling.scale.multiply(known.scaling().scale),
              scaling.divisor.multiply(known.scaling().divisor),
              scaling.offset.add(known.scaling().offset));
    } else if (!known.scaling().equals(Scaling.NONE) && !known.scaling().equals(scaling)) {
      cells.warn(
          column,
          "it disagrees with the row's scale, which is used; clear one of them, or set columns="
              + column
              + "=-");
    }
    if (!known.exponent().isEmpty()) {
      exponent = known.exponent();
      exponentColumn = column;
    }
  }
}
