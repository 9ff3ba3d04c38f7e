"""The report of `frontier`."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cache, partial
from itertools import compress
from operator import ne
from typing import TypeAlias

from planner.reports import figures, wording
from planner.reports.columns import COUNT, MONEY_CHANGE, Column, money_column
from planner.reports.commands.schedule import outcome_summary
from planner.reports.deferred import DeferredData, DeferredRows
from planner.reports.document import Block, Bullets, Report, Row, Section, Table
from planner.reports.explorer.data import exploration
from planner.reports.explorer.page import page
from planner.reports.scales import frontier_scale
from planner.reports.sections import differences
from planner.reports.sections.assumptions import assumptions_section
from planner.reports.sections.cost_chart import Priced, cost_chart, frontier_dot
from planner.reports.sections.design import scenario_data
from planner.reports.sources import about
from planner.results.advice import TradeOff
from planner.results.frontier import Frontier, Point
from planner.run import Run
from planner.scenario.deployment import Deployment, Design

_AT_THE_MEDIANS = (
    "The frontier goes by the plain figures. `goal.assurance` holds only for the scenario's own plan, which may lie "
    "off it. `planner recommend` gives the price of each level of assurance."
)
_MOST_SHOWN = 30
MOST_COUNTS = 100_000
"""Past so many points × subsystems, a point lists only what changes from the one before."""


Part: TypeAlias = tuple[int, Deployment]
"""A subsystem's index, and what it has."""


class _Designs:
    """Writes designs as text and as JSON. A long frontier repeats the same few counts, so each is written once."""

    def __init__(self, frontier: Frontier) -> None:
        self._scenario, self._points = frontier.scenario, frontier.points
        self._subsystems = frontier.scenario.subsystems
        self._text, self._data = cache(self._part_text), cache(self._part_data)

    def text(self, parts: list[Part] | None) -> str | None:
        return None if parts is None else differences.joined(map(self._text, parts))

    def data(self, parts: list[Part] | None) -> list[dict[str, object]] | None:
        return None if parts is None else list(map(self._data, parts))

    def walk(self, indices: Sequence[int] | None = None) -> Iterator[tuple[Point, list[Part], list[Part] | None]]:
        """Each point, with what differs from the one before and, unless that is too much, its whole design."""
        in_full = len(self._points) * len(self._subsystems) <= MOST_COUNTS
        before: Design = (Deployment(()),) * len(self._subsystems)
        for point in self._points if indices is None else map(self._points.__getitem__, indices):
            design = point.design
            changed = compress(range(len(design)), map(ne, design, before))
            yield point, [(index, design[index]) for index in changed], list(enumerate(design)) if in_full else None
            before = design

    def _part_text(self, part: Part) -> str:
        subsystem = self._subsystems[part[0]]
        return differences.part_text(
            subsystem.name, wording.by_class(subsystem, part[1].counts), differences.choices(self._scenario, *part)
        )

    def _part_data(self, part: Part) -> dict[str, object]:
        subsystem, counts = self._subsystems[part[0]], part[1].counts
        units = wording.by_class(subsystem, counts)
        return {
            "name": subsystem.name,
            "count": sum(counts),
            "units": units,
            **differences.choices(self._scenario, *part),
        }


def frontier_report(result: TradeOff, run: Run) -> Report:
    """Spelling out every point can take longer than finding them, so it waits for a format that shows them all.

    If the run is over by then, the points have their figures and no designs.
    """
    frontier, plan = result.frontier, result.plan
    scenario, designs, nines = frontier.scenario, _Designs(frontier), _nines_table(result)

    def spelt_out() -> Iterable[tuple[Point, list[Part] | None, list[Part] | None]]:
        return ((point, None, None) for point in frontier.points) if run.is_over else designs.walk()

    def rows() -> list[Row]:
        return [
            (*differences.point_cells(scenario, point), designs.text(changes), designs.text(whole))
            for point, changes, whole in spelt_out()
        ]

    def data() -> dict[str, object]:
        return {
            "complete": frontier.complete,
            "reason": frontier.reason or None,
            "solver": frontier.solver,
            **scenario_data(scenario),
            "plan": differences.outcome_data(plan) if plan else None,
            "knee": result.knee,
            "further_nines": nines.records(),
            "points": [
                {
                    **differences.point_data(point),
                    "changes": designs.data(changes),
                    "subsystems": designs.data(whole),
                }
                for point, changes, whole in spelt_out()
            ],
        }

    def compose() -> Iterator[Section]:
        if frontier.points:
            yield _outline_section(result, designs)
        yield Section("What each further nine costs", [nines] if nines.rows else [])
        yield Section("The scenario's own goal", [outcome_summary(plan)] if plan and frontier.points else [])
        yield assumptions_section(scenario, over_years=True)

    table = Table(
        "frontier", [*differences.point_columns(scenario), Column("changes"), Column("counts")], DeferredRows(rows)
    )
    title, pages = wording.title("Frontier", scenario), {"explore.html": partial(_explore_html, result)}
    warnings = [_AT_THE_MEDIANS] * (scenario.goal.assurance is not None)
    report = Report(title, _summary(result), DeferredData(data), table, compose, warnings=warnings, pages=pages)
    return about(report, scenario, plan.evaluation if plan else None, over_years=True)


def _explore_html(result: TradeOff, report: Report) -> str:
    scenario = result.frontier.scenario
    lists = [block for block in assumptions_section(scenario, over_years=True).blocks if isinstance(block, Bullets)]
    return page(
        wording.title("Cost against nines", scenario),
        " ".join([*([outcome_summary(result.plan)] if result.plan else []), report.summary]),
        [*report.warnings, *report.approximations],
        [item for each in lists for item in each.items],
        exploration(result),
    )


def _summary(result: TradeOff) -> str:
    frontier, scenario = result.frontier, result.frontier.scenario
    if not frontier.points:
        verdict = "There is no plan" if frontier.complete else "No plan was found, nor ruled out"
        return wording.sentence(f"{verdict}. {frontier.reason}".strip())

    def at(index: int) -> str:
        point = frontier.points[index]
        return f"{wording.money(point.cost, scenario)} for {frontier_scale(frontier.scenario).text(point.risk)}"

    count = len(frontier.points)
    span = f"from {at(0)} to {at(-1)}" if count > 1 else f"at {at(0)}"
    whole = (
        "The frontier has" if frontier.complete or scenario.schedule else "The frontier is not complete. So far it has"
    )
    sentences = [f"{whole} {figures.counted(count, 'schedule' if scenario.schedule else 'plan')}, {span}."]
    if result.knee is not None:
        sentences.append(f"Its knee is at {at(result.knee)}: on average, a nine costs more past it than before it.")
    if frontier.reason:
        sentences.append(wording.sentence(frontier.reason))
    return " ".join(sentences)


def _nines_table(result: TradeOff) -> Table:
    scenario, points = result.frontier.scenario, result.frontier.points
    columns = [
        Column("target_nines", "Nines", COUNT),
        money_column("cost", "Cheapest plan" if result.frontier.complete else "Cheapest found", scenario.currency),
        money_column("extra_cost", "Cost of this nine", scenario.currency, MONEY_CHANGE),
        Column("point", kind=COUNT),
    ]
    rows = []
    for nines, index in result.nines.items():
        before = result.nines.get(nines - 1) if result.frontier.complete else None
        extra = None if before is None else points[index].cost - points[before].cost
        rows.append((nines, points[index].cost, extra, index))
    return Table("further_nines", columns, rows, shown=range(min(len(rows), _MOST_SHOWN)))


def _outline_section(result: TradeOff, designs: _Designs) -> Section:
    scenario, points = result.frontier.scenario, result.frontier.points
    chosen = result.plan.evaluation if result.plan else None
    marks: dict[int, list[str]] = {}
    if chosen:
        marks = {at: ["plan"] for at, point in enumerate(points) if point.cost == chosen.cost}
        if scenario.goal.assurance is not None:
            marks = {at: marks[at] for at in marks if points[at].design == chosen.design}
    if result.knee is not None:
        marks.setdefault(result.knee, []).append("knee")
    shown = _thinned(len(points), [*marks, *list(result.nines.values())[: _MOST_SHOWN // 2]])
    rows: list[Row] = [
        (*differences.point_cells(scenario, point), ", ".join(marks.get(index, ())), designs.text(changes))
        for index, (point, changes, _) in zip(shown, designs.walk(shown), strict=True)
    ]
    columns = [
        *differences.point_columns(scenario),
        Column("mark", "Mark"),
        Column("changes", f"Changes from above{', at the end' * bool(scenario.schedule)}", differences.COUNTS),
    ]
    blocks: list[Block] = [Table("frontier_outline", columns, rows)]
    if len(shown) < len(points):
        blocks.append(f"{len(shown)} of {len(points):,} plans are shown; the report's CSV has them all.")
    marked: dict[str, Priced | None] = {
        "The plan": frontier_dot(chosen) if chosen else None,
        "Knee": None if result.knee is None else points[result.knee],
    }
    chart = cost_chart(scenario, frontier_scale(scenario), points, marked, every_plan=result.frontier.complete)
    return Section("The plans", [*blocks, *chart])


def _thinned(count: int, landmarks: Sequence[int]) -> Sequence[int]:
    """The landmarks, both ends, and an even spread between them."""
    if count <= _MOST_SHOWN:
        return range(count)
    gaps = _MOST_SHOWN - len(landmarks) - 1
    return sorted({*landmarks, *(round(step * (count - 1) / gaps) for step in range(gaps + 1))})
