"""`planner inject`."""

import click

from planner import api
from planner.cli.design import given_or_planned
from planner.cli.help import examples
from planner.cli.options import Request, scenario_options
from planner.cli.output import Output, output_options


@click.command(
    epilog=examples(
        "planner inject fleet.yaml",
        "planner inject fleet.yaml --fail web:2",
        'planner inject fleet.yaml --fail "zone a" --fail db/large@b',
    )
)
@scenario_options
@click.option(
    "--fail",
    metavar="NAME",
    multiple=True,
    help='Units, as SUBSYSTEM[/CLASS][@ZONE][:COUNT]; a host, as POOL#NUMBER[@ZONE]; or "zone NAME" or "region NAME". '
    "Repeat it to fail more at once.",
)
@click.option(
    "--depth", type=click.IntRange(1, 2), metavar="1|2", help="Try single faults only, or pairs too (default)."
)
@output_options
def command(request: Request, output: Output, fail: tuple[str, ...], depth: int | None) -> None:
    """Fail units or zones, and see what remains. Without --fail, try every single and double fault.

    A fault is masked (no loss, spares left), detected (degraded, or no spare left) or propagated (an outage). The
    design is each subsystem's `count` or `current`; where counts are open, it is the optimum.
    """
    if fail and depth is not None:
        raise click.UsageError("Give --fail or --depth, not both.")
    design = given_or_planned(request, output, promised=("cases", "totals"))
    with request.working("Injecting faults") as options:
        injection = api.inject(design, fail=fail, depth=depth, **options)
    output.emit(injection, request.clock)
