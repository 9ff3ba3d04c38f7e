"""What a report takes over from the scenarios and designs that it is about."""

from collections.abc import Iterable
from dataclasses import replace

from planner.reports.document import Report
from planner.results.plan import Evaluation
from planner.scenario.types import Scenario


def about(report: Report, *sources: Scenario | Evaluation | None, over_years: bool = False) -> Report:
    """The report with their warnings, approximations and files, each once. Those about a design come first.

    Unless it is `over_years`, it also warns that it does not follow a scenario's schedule.
    """
    scenarios = [each for each in sources if isinstance(each, Scenario)]
    designs = [each for each in sources if isinstance(each, Evaluation)]
    remarks = [each.warnings for each in designs] + [each.warnings for each in scenarios]
    unfollowed = [] if over_years else map(first_year_only, scenarios)
    return replace(
        report,
        warnings=_distinct([*unfollowed, report.warnings, *remarks]),
        approximations=_distinct([*(each.approximations for each in designs), report.approximations]),
        inputs=_distinct(each.files for each in scenarios),
    )


def first_year_only(scenario: Scenario) -> list[str]:
    """The warning of every command that takes a scenario with a schedule as one design."""
    if scenario.schedule is None:
        return []
    return [
        "This looks only at the first period's demand, at today's prices, with nothing retired and nothing discounted. "
        "`planner schedule` (on the page, Years) plans the whole `schedule`."
    ]


def _distinct(groups: Iterable[Iterable[str]]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(text for group in groups for text in group))
