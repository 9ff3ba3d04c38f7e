"""`planner test-plan`."""

import click

from planner import api
from planner.cli.help import examples
from planner.cli.options import confidence_option
from planner.cli.output import Output, output_options


@click.command(epilog=examples('planner test-plan --mttf "10000 h" --acceleration 10 --confidence 90% --precision 10%'))
@click.option("--mttf", required=True, metavar="TIME", help="The MTTF expected in normal use.")
@click.option(
    "--acceleration",
    default="1",
    metavar="FACTOR",
    help="How many times faster units fail under the test's stress. The default is 1.",
)
@confidence_option
@click.option(
    "--precision",
    default="10%",
    metavar="SHARE",
    help="How far the measured MTTF may be off, either way. The default is 10%.",
)
@output_options
def command(mttf: str, acceleration: str, confidence: str, precision: str, output: Output) -> None:
    """Size a life test.

    Gives the units and hours that measure an MTTF to a precision, and those that demonstrate it with no failures.
    """
    output.emit(api.life_test(mttf, acceleration=acceleration, confidence=confidence, precision=precision))
