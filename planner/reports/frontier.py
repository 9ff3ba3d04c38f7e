"""The report of `frontier`."""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import compress
from operator import ne

from planner.reports import figures, wording
from planner.reports.assumptions import assumptions_section, warnings_section
from planner.reports.columns import COUNT, MONEY_CHANGE, Column, money_column
from planner.reports.cost_chart import cost_chart
from planner.reports.design import availability_data
from planner.reports.differences import COUNTS, joined, outcome_columns, outcome_data, part_text
from planner.reports.document import Block, Report, Row, Section, Table
from planner.reports.plan import plan_summary
from planner.results.advice import TradeOff
from planner.scenario.types import Counts, Design, Scenario

_MOST_SHOWN = 30
MOST_COUNTS = 100_000
"""Past so many points × subsystems, a point lists only what changes from the one before."""


class _Designs:
    """Writes designs as text and as JSON. A long frontier repeats the same few counts, so each is written once."""

    def __init__(self, scenario: Scenario) -> None:
        self._subsystems = scenario.subsystems
        self.text, self.data = cache(self._text), cache(self._data)

    def changed(self, design: Design, before: Design | None) -> list[tuple[int, Counts]]:
        return list(enumerate(design) if before is None else compress(enumerate(design), map(ne, design, before)))

    def _units(self, index: int, counts: Counts) -> dict[str, int]:
        return {unit.name: n for unit, n in zip(self._subsystems[index].hardware, counts, strict=True) if n}

    def _text(self, part: tuple[int, Counts]) -> str:
        return part_text(self._subsystems[part[0]].name, self._units(*part))

    def _data(self, part: tuple[int, Counts]) -> dict[str, object]:
        return {"name": self._subsystems[part[0]].name, "count": sum(part[1]), "units": self._units(*part)}


def frontier_report(result: TradeOff) -> Report:
    scenario, frontier = result.plan.scenario, result.frontier
    designs, nines = _Designs(scenario), _nines_table(result)
    in_full = len(frontier.points) * len(scenario.subsystems) <= MOST_COUNTS
    rows: list[Row] = []
    points: list[dict[str, object]] = []
    before = None
    for point in frontier.points:
        design = point.design
        changes, whole = designs.changed(design, before), list(enumerate(design)) if in_full else None
        texts = (joined(map(designs.text, changes)), joined(map(designs.text, whole)) if whole else None)
        rows.append((point.cost, *[point.unavailability] * 4, *texts))
        points.append(
            {
                "cost": point.cost,
                **availability_data(point.unavailability),
                "changes": list(map(designs.data, changes)),
                "subsystems": whole and list(map(designs.data, whole)),
            }
        )
        before = design
    data = {
        "complete": frontier.complete,
        "reason": frontier.reason or None,
        "measure": wording.measure(scenario),
        "currency": scenario.currency or None,
        "warnings": scenario.warnings,
        "plan": outcome_data(result.plan),
        "knee": result.knee,
        "further_nines": nines.records(),
        "points": points,
    }

    def compose() -> Iterator[Section]:
        yield warnings_section(scenario, result.plan.evaluation)
        if frontier.points:
            yield _outline_section(result, designs)
        yield Section("What each further nine costs", [nines] if nines.rows else [])
        yield Section("The scenario's own goal", [plan_summary(result.plan)] if frontier.points else [])
        yield assumptions_section(scenario)

    table = Table("frontier", [*outcome_columns(scenario), Column("changes"), Column("counts")], rows)
    return Report(wording.title("Frontier", scenario), _summary(result), data, table, compose)


def _summary(result: TradeOff) -> str:
    frontier, currency = result.frontier, result.plan.scenario.currency
    if not frontier.points:
        verdict = "There is no plan" if frontier.complete else "No plan was found, nor ruled out"
        return wording.sentence(
            f"{verdict}: {reason}" if (reason := frontier.reason or result.plan.reason) else verdict
        )

    def at(index: int) -> str:
        point = frontier.points[index]
        return f"{figures.money(point.cost, currency)} for {figures.nines(point.unavailability)} nines"

    count = len(frontier.points)
    span = f"from {at(0)} to {at(-1)}" if count > 1 else f"at {at(0)}"
    sentences = [f"The frontier has {figures.counted(count, 'plan')}, {span}."]
    if result.knee is not None:
        sentences.append(f"Its knee is at {at(result.knee)}: past that, money buys fewer nines.")
    if not frontier.complete:
        sentences.append("It is not complete.")
    if frontier.reason:
        sentences.append(wording.sentence(frontier.reason))
    return " ".join(sentences)


def _nines_table(result: TradeOff) -> Table:
    scenario, points = result.plan.scenario, result.frontier.points
    columns = [
        Column("target_nines", "Nines", COUNT),
        money_column("cost", "Cheapest plan", scenario.currency),
        money_column("extra_cost", "Cost of this nine", scenario.currency, MONEY_CHANGE),
        Column("point", kind=COUNT),
    ]
    rows = []
    for nines, index in result.nines.items():
        before = result.nines.get(nines - 1)
        extra = None if before is None else points[index].cost - points[before].cost
        rows.append((nines, points[index].cost, extra, index))
    return Table("further_nines", columns, rows, shown=range(min(len(rows), _MOST_SHOWN)))


def _outline_section(result: TradeOff, designs: _Designs) -> Section:
    scenario, points, chosen = result.plan.scenario, result.frontier.points, result.plan.evaluation
    marks: dict[int, list[str]] = {}
    if chosen:
        marks = {at: ["plan"] for at, point in enumerate(points) if point.cost == chosen.cost}
    if result.knee is not None:
        marks.setdefault(result.knee, []).append("knee")
    shown = _thinned(len(points), [*marks, *list(result.nines.values())[: _MOST_SHOWN // 2]])
    rows: list[Row] = []
    before = None
    for index in shown:
        point = points[index]
        changes = joined(map(designs.text, designs.changed(point.design, before)))
        rows.append((point.cost, *[point.unavailability] * 4, ", ".join(marks.get(index, ())), changes))
        before = point.design
    columns = [*outcome_columns(scenario), Column("mark", "Mark"), Column("changes", "Changes from above", COUNTS)]
    blocks: list[Block] = [Table("frontier_outline", columns, rows)]
    if len(shown) < len(points):
        blocks.append(f"{len(shown)} of {len(points):,} plans are shown; --format csv and --out give them all.")
    marked = {"The plan": chosen, "Knee": None if result.knee is None else points[result.knee]}
    return Section("The plans", [*blocks, *cost_chart(scenario, points, marked, every_plan=True)])


def _thinned(count: int, landmarks: Sequence[int]) -> Sequence[int]:
    """The landmarks, both ends, and an even spread between them."""
    if count <= _MOST_SHOWN:
        return range(count)
    gaps = _MOST_SHOWN - len(landmarks) - 1
    return sorted({*landmarks, *(round(step * (count - 1) / gaps) for step in range(gaps + 1))})
