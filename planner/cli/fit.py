"""`planner fit`."""

from pathlib import Path

import click

from planner import api
from planner.api.evidence import LIFE_MODELS, TIME_UNITS
from planner.cli.help import examples
from planner.cli.options import confidence_option, period_option
from planner.cli.output import Output, output_options

_data_argument = click.argument("file", metavar="DATA", type=click.Path(path_type=Path, readable=False))
_unit_option = click.option(
    "--unit",
    type=click.Choice(TIME_UNITS, case_sensitive=False),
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
@click.option("--mttr", metavar="TIME", help="A repair time for the catalogue.")
@_unit_option
@output_options
def rates(file: Path, confidence: str, mttr: str | None, unit: str | None, output: Output) -> None:
    """Annual failure rates, with exact bounds.

    DATA has the columns name (or model), failures, and exposure (or drive_days). The CSV output is a catalogue for a
    scenario's `hardware`.
    """
    output.emit(api.fit_rates(file, confidence=confidence, mttr=mttr, unit=unit))


@command.command(epilog=examples("planner fit life fans.csv", "planner fit life fans.csv --model weibull --out report"))
@_data_argument
@click.option(
    "--model",
    type=click.Choice(LIFE_MODELS, case_sensitive=False),
    help="Fit this distribution alone. By default all are fitted, and the best by AIC is chosen.",
)
@confidence_option
@_unit_option
@output_options
def life(file: Path, model: str | None, confidence: str, unit: str | None, output: Output) -> None:
    """A lifetime distribution, by maximum likelihood.

    DATA has the columns time, failed (1, or 0 for a unit that is still running) and, optionally, count.
    """
    output.emit(api.fit_life(file, model=model, confidence=confidence, unit=unit))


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
    output.emit(
        api.fit_growth(file, until=until, target_rate=target_rate, target_remaining=target_remaining, unit=unit)
    )


@command.command(epilog=examples('planner fit incidents incidents.csv --period "1 year"'))
@_data_argument
@period_option
@output_options
def incidents(file: Path, period: str | None, output: Output) -> None:
    """How often each component was down, and for how long.

    DATA has the columns start, end and, optionally, component.
    """
    output.emit(api.fit_incidents(file, period=period))
