"""`planner test-plan`."""

from fractions import Fraction

import click

from planner.cli.help import examples
from planner.cli.output import Output, output_options
from planner.cli.spelling import confidence_option, precision_share, spelt_option
from planner.readers.spelling import values
from planner.readers.spelling.numerals import Notation

_SMALLEST = Fraction(1, 10**9)


def _factor(value: str, notation: Notation) -> Fraction:
    return values.number(value.rstrip("x×"), notation)


@click.command(epilog=examples('planner test-plan --mttf "10000 h" --acceleration 10 --confidence 90% --precision 10%'))
@spelt_option("--mttf", values.duration, required=True, metavar="TIME", help="The MTTF expected in normal use.")
@spelt_option(
    "--acceleration",
    _factor,
    default="1",
    metavar="FACTOR",
    help="How many times faster units fail under the test's stress. The default is 1.",
)
@confidence_option
@spelt_option(
    "--precision",
    precision_share,
    default="10%",
    metavar="SHARE",
    help="How far the measured MTTF may be off, either way. The default is 10%.",
)
@output_options
def command(mttf: Fraction, acceleration: Fraction, confidence: Fraction, precision: Fraction, output: Output) -> None:
    """Size a life test.

    Gives the units and hours that measure an MTTF to a precision, and those that demonstrate it with no failures.
    """
    if mttf < _SMALLEST:
        raise click.BadParameter("write a time above 0, such as '10000 h'.", param_hint="--mttf")
    if acceleration < _SMALLEST:
        raise click.BadParameter("write a factor above 0, such as 10.", param_hint="--acceleration")
    from planner.reliability.fitting.life_test import LifeTest
    from planner.reports.commands.test_plan import life_test_report

    output.emit(life_test_report(LifeTest(mttf, acceleration, confidence, precision)), inputs=[])
