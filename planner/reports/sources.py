"""What a report takes over from the scenarios and designs that it is about."""

from collections.abc import Iterable
from dataclasses import replace

from planner.reports.document import Report
from planner.results.plan import Evaluation
from planner.scenario.types import Scenario


def about(report: Report, *sources: Scenario | Evaluation | None) -> Report:
    """The report with their warnings, approximations and files, each once."""
    scenarios = [each for each in sources if isinstance(each, Scenario)]
    designs = [each for each in sources if isinstance(each, Evaluation)]
    return replace(
        report,
        warnings=_distinct([report.warnings, *(each.warnings for each in sources if each)]),
        approximations=_distinct([*(each.approximations for each in designs), report.approximations]),
        inputs=_distinct(each.files for each in scenarios),
    )


def _distinct(groups: Iterable[Iterable[str]]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(text for group in groups for text in group))
