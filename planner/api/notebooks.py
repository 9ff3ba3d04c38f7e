"""What a notebook shows for a result. `planner.display` calls these."""

from planner.api.calls import isolated
from planner.api.output import report
from planner.api.types import Result
from planner.reports.formats.html import fragment
from planner.reports.text import one_line


@isolated
def as_html(result: Result) -> str:
    return fragment(report(result))


def as_line(result: Result) -> str:
    """A notebook stores this beside the HTML, and the whole `repr` of a frontier can take megabytes."""
    return f"<{type(result).__name__}: {one_line(report(result).summary)}>"
