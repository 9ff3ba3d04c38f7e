"""A `failover` gate as the optimiser sees it: each subsystem in it once for each view that the gate's formula takes."""

from collections import Counter
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from planner.arrays import Floats, totals
from planner.model.deployments import Group
from planner.model.gates import CutOver
from planner.rules.cut_overs import NOW, View, has_cut_overs, instant, is_cut_over, is_unordered, terms, watched
from planner.rules.gates import mentions
from planner.rules.placement import zones_in_use
from planner.scenario.types import Gate, Scenario
from planner.system.thresholds import Thresholds
from planner.system.workload import Workload

_MOST_ZONES = 12
"""With more, cut-overs are taken to be instant, which is a relaxation."""


class Leaf(NamedTuple):
    """What a number in a criterion's gate stands for."""

    subsystem: int
    view: View = NOW
    is_lasting: bool = False
    """Whether it is a primary that has been short for a whole cut-over, which is the better the likelier it is."""
    is_absence: bool = False
    """Whether it serves everything where the subsystem is left out, and is otherwise down."""

    def seen(self, group: Group) -> Group:
        return Group.of(watched(group.narrowed, self.view))


class Leaves:
    """The subsystems as they are have their own numbers. Other leaves get the numbers after those."""

    def __init__(self, scenario: Scenario, workload: Workload) -> None:
        self._scenario, self._workload, self._first = scenario, workload, len(scenario.subsystems)
        self.others: list[Leaf] = []

    def __getitem__(self, number: int) -> Leaf:
        return Leaf(number) if number < self._first else self.others[number - self._first]

    def add(self, leaf: Leaf) -> int:
        self.others.append(leaf)
        return self._first + len(self.others) - 1

    def in_views(self, top: Gate) -> Gate:
        """The gate with a `CutOver` for each `failover`; or with `any`, where its branches are not independent."""
        if not has_cut_overs(top) or len(zones_in_use(self._scenario)) > _MOST_ZONES:
            return instant(top)
        named = Counter(top.subsystems())

        def rewritten(part: Gate | int) -> Gate | int:
            if isinstance(part, int):
                return part
            if is_cut_over(part) and not has_cut_overs(part.members[0]):
                counts = [Counter(mentions(member)) for member in part.members]
                if all(named[index] == count for own in counts for index, count in own.items()):
                    return self._cut_over(part)
            return Gate(
                "any" if part.kind == "failover" else part.kind, tuple(map(rewritten, part.members)), part.at_least
            )

        return Gate("all", (rewritten(top),))

    def _cut_over(self, gate: Gate) -> CutOver:
        primary, standby = (member if isinstance(member, int) else instant(member) for member in gate.members)
        own, members = [term for term in terms(gate) if term.chance], [primary]
        for term in own:
            members += [
                self._copy(primary, term.primary, {}, is_lasting=True),
                self._copy(standby, term.standby, {}, is_lasting=False),
            ]

        def lags(levels: tuple[Fraction, ...]) -> list[Floats]:
            views = sorted({NOW, *(term.primary for term in own)})
            rows, size = Thresholds(self._workload, views).rows(levels), len(levels)
            cells = (rows.level[term.primary] * size + rows.level[NOW] for term in own)
            return [totals(cell, rows.share, (size + 1) * size).reshape(size + 1, size) for cell in cells]

        chances, is_strict = (
            tuple(float(term.chance) for term in own),
            gate.time and is_unordered(self._scenario.demand),
        )
        return CutOver("failover", tuple(members), chances=chances, needs_its_primary=bool(is_strict), lags=lags)

    def _copy(self, part: Gate | int, view: View, numbers: dict[int, int], *, is_lasting: bool) -> Gate | int:
        if isinstance(part, Gate):
            return replace(
                part, members=tuple(self._copy(member, view, numbers, is_lasting=is_lasting) for member in part.members)
            )
        if part not in numbers:
            numbers[part] = self.add(Leaf(part, view, is_lasting))
        return numbers[part]
