"""`planner recommend`."""

import click

from planner import api
from planner.cli.help import examples
from planner.cli.options import Request, scenario_options
from planner.cli.output import Output, output_options


@click.command(
    epilog=examples(
        "planner recommend shop.yaml",
        'planner recommend shop.yaml --prepared-by "Platform team" --date 2026-10-01 --out recommendation',
    )
)
@scenario_options
@click.option("--prepared-by", metavar="NAME", default="", help="Who prepared the document, for its first page.")
@click.option("--date", metavar="YYYY-MM-DD", help="The document's date. Without it, a blank is left to fill in.")
@output_options
def command(request: Request, output: Output, prepared_by: str, date: str | None) -> None:
    """Write the recommendation for whoever signs the order.

    Its first page has the decision and its price, the order by vendor, what is retired, the cash flow, the main risks
    and a block for approval. Then come the runner-up, and what 10% and 20% less and more would buy. If FILE has a
    schedule, that is what is written up. --out writes order.csv, and a report.html that can be mailed or printed.
    """
    scenario = request.load()
    with request.searching("Recommending") as options:
        result = api.recommend(scenario, prepared_by=prepared_by, date=date, **options)
    output.emit(result, request.clock, goal_met=result.design is not None, proved=result.outcome.status == "optimal")
