"""`planner fit`."""

from collections.abc import Iterable
from fractions import Fraction
from pathlib import Path

import click

from planner.cli import streams
from planner.cli.help import examples
from planner.cli.output import Output, output_options
from planner.cli.spelling import confidence_option, read_option, spelt_option
from planner.readers.spelling import values

_data_argument = click.argument("file", metavar="DATA", type=click.Path(path_type=Path, readable=False))
_unit_option = click.option(
    "--unit",
    type=click.Choice(["s", "min", "h", "d", "weeks", "months", "years"], case_sensitive=False),
    help="The unit of the table's times, where it names none.",
)


@click.group(epilog=examples("planner fit rates drives.csv", "planner fit life fans.csv", "planner fit growth --help"))
def command() -> None:
    """Estimate failure rates and lifetimes from field data, in a CSV or xlsx table."""


@command.command(
    epilog=examples("planner fit rates drives.csv", 'planner fit rates drives.csv --mttr "2 d" --format csv')
)
@_data_argument
@confidence_option
@spelt_option("--mttr", values.positive(values.duration), metavar="TIME", help="A repair time for the catalogue.")
@_unit_option
@output_options
def rates(file: Path, confidence: Fraction, mttr: Fraction | None, unit: str | None, output: Output) -> None:
    """Annual failure rates, with exact bounds.

    DATA has the columns name (or model), failures, and exposure (or drive_days). The CSV output is a catalogue for a
    scenario's `hardware`.
    """
    from planner.evidence import fits
    from planner.readers.field_data.exposures import read_exposures
    from planner.reports.commands.fit_rates import rates_report

    data = read_exposures(file, unit or "")
    _warn(data.warnings)
    output.emit(rates_report(fits.rates(data, confidence), mttr), inputs=[file])


@command.command(epilog=examples("planner fit life fans.csv", "planner fit life fans.csv --model weibull --out report"))
@_data_argument
@click.option(
    "--model",
    type=click.Choice(["exponential", "weibull", "lognormal"], case_sensitive=False),
    help="Fit this distribution alone. By default all are fitted, and the best by AIC is chosen.",
)
@confidence_option
@_unit_option
@output_options
def life(file: Path, model: str | None, confidence: Fraction, unit: str | None, output: Output) -> None:
    """A lifetime distribution, by maximum likelihood.

    DATA has the columns time, failed (1, or 0 for a unit that is still running) and, optionally, count.
    """
    from planner.evidence import fits
    from planner.readers.field_data.lives import read_lives
    from planner.reports.commands.fit_life import life_report

    data = read_lives(file, unit or "")
    _warn(data.warnings)
    output.emit(life_report(fits.life(data, confidence, model)), inputs=[file])


@command.command(epilog=examples("planner fit growth bugs.csv", "planner fit growth bugs.csv --target-rate 0.1"))
@_data_argument
@click.option("--until", metavar="TIME", help="When the test ended, if that was after its last failure.")
@click.option("--target-rate", metavar="RATE", help="The failure rate to reach.")
@click.option("--target-remaining", metavar="N", help="The faults that may remain. With no target, this is 1.")
@_unit_option
@output_options
def growth(
    file: Path,
    until: str | None,
    target_rate: str | None,
    target_remaining: str | None,
    unit: str | None,
    output: Output,
) -> None:
    """The faults that remain, and the testing still to do.

    Fits the Goel-Okumoto model. DATA has the column time, with a row for each failure, or the columns period and
    failures. A bare number in an option is in the table's unit of time.
    """
    from planner.evidence import fits
    from planner.readers.field_data.finds import read_finds
    from planner.readers.field_data.sheet import Clock
    from planner.reports.commands.fit_growth import growth_report

    data = read_finds(file, unit or "")
    _warn(data.warnings)
    end = _positive("--until", until, Clock(data.unit).time)
    rate = _positive("--target-rate", target_rate, Clock(data.unit).rate)
    remaining = _positive("--target-remaining", target_remaining, values.number)
    output.emit(growth_report(fits.growth(data, end, rate, remaining)), inputs=[file])


def _positive(name: str, text: str | None, parse: values.Parser[Fraction]) -> float | None:
    return None if text is None else float(read_option(name, text, values.positive(parse)))


def _warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        streams.warn(warning)
