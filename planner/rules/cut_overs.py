"""The `failover` gate, as a formula over ordinary subsystems that are seen over a window of time.

The standby surely serves if the cut-over succeeded, the primary has been short throughout the last `time`, and the
standby could have served throughout it. The first is sure if what has been down all that while makes the primary short,
and the second if the standby could serve without everything that was down at any moment of it. So

    short = P(primary short now) − success × P(primary short throughout, and standby never short)

is an upper bound, and needs no frequencies.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.features import meaning
from planner.rules.gates import gates_in, goal_gates, is_sum
from planner.scenario.changes import with_its_units
from planner.scenario.errors import Fault, Place
from planner.scenario.types import ONE, ZERO, Demand, Gate, Scenario, Subsystem, Unit
from planner.scenario.variants import watched_part


class View(NamedTuple):
    """How subsystems, zones and demand are seen. By default, as they are now."""

    window: Fraction = ZERO
    """Below zero: down only if it has been for so many hours, and the lowest demand in them.

    Above zero: down if it was at any moment of them, and the highest demand, or with partial credit today's."""
    understates: bool = False
    """For a lower bound: the demand is that at the window's start, or with partial credit the peak."""
    units: bool = True
    """False: only zones and regions are seen over the window."""


NOW = View()


class Term(NamedTuple):
    """With this chance, the standby covers if the primary is short in one view and itself is not in another."""

    chance: Fraction
    primary: View
    standby: View


@dataclass(frozen=True, slots=True)
class UnderstatedCutOver(Gate):
    """A `failover` whose figure is a lower bound."""

    counted: Fraction = ONE
    """The share of cut-overs that take their `time`. The others take none."""
    units: bool = True
    """Whether cut-overs that a unit's failure starts take any."""


def terms(gate: Gate) -> list[Term]:
    """Of a `failover`: short = P(primary short now) − Σ chance × P(primary short and standby not, in their views)."""
    success = 1 - gate.failure
    if not isinstance(gate, UnderstatedCutOver):
        return [Term(success, View(-gate.time), View(gate.time))]
    slow = Term(success * gate.counted, View(-gate.time, understates=True, units=gate.units), NOW)
    return [slow, Term(success * (1 - gate.counted), NOW, NOW)]


def watched(subsystem: Subsystem, view: View) -> Subsystem:
    """The subsystem in a view. Zones are seen through `watched_part` and `closed_share`, with the same window."""
    if not view.window or not view.units:
        return subsystem

    def seen(unit: Unit) -> Unit:
        return replace(unit, reliability=watched_part(unit.reliability, view.window))

    subsystem = with_its_units(subsystem, seen)
    # One batch may follow another with no pause, so that only the first of a round is sure to start a cut-over.
    return subsystem if view.understates else meaning.watched(subsystem, view.window)


def is_cut_over(part: Gate | int) -> bool:
    """Whether it is a `failover` that differs from an `any`."""
    return isinstance(part, Gate) and part.kind == "failover" and bool(part.time or part.failure)


def has_cut_overs(part: Gate | int) -> bool:
    """Whether there is such a gate anywhere in it."""
    return any(map(is_cut_over, gates_in(part)))


def instant(gate: Gate) -> Gate:
    """The gate with `any` in place of each `failover`."""
    if not any(each.kind == "failover" for each in gates_in(gate)):
        return gate
    members = tuple(member if isinstance(member, int) else instant(member) for member in gate.members)
    return Gate("any" if gate.kind == "failover" else gate.kind, members, gate.at_least)


def is_unordered(demand: Demand | None) -> bool:
    """Whether it is a curve. Any rise in it could start a cut-over, so a standby covers only for failures."""
    return demand is not None and len(demand.levels) > 1 and not demand.trace


def demand_in_views(demand: Demand, views: list[View]) -> tuple[NDArray[np.int64], NDArray[np.float64]]:
    """For a trace that repeats: the index of the level that is met, by [row, view]; and each row's share of time."""
    rank = {level: at for at, level in enumerate(demand.levels)}
    trace = np.array([rank[level] for level in demand.trace])
    steps = [abs(view.window) / demand.step for view in views]
    # A window reaches back into one more row early in a row than late in it.
    edges = sorted({ZERO, ONE, *(each % 1 for each in steps)})
    rows, shares = [], []
    for start, end in pairwise(edges):
        reach = [int(each) + (each % 1 > start) for each in steps]
        rows.append(np.stack([_over(trace, view, back) for view, back in zip(views, reach, strict=True)], axis=1))
        shares.append(np.full(len(trace), float(end - start) / len(trace)))
    return np.concatenate(rows), np.concatenate(shares)


def cut_over_faults(scenario: Scenario) -> Iterator[Fault]:
    """The combinations that have no method."""
    gates, place = [gate for top in goal_gates(scenario) for gate in gates_in(top)], Place(scenario.file)
    if scenario.mission is not None and any(map(is_cut_over, gates)):
        remedy = "Leave out `mission` to get the long-run availability, or run `planner simulate`"
        yield Fault("no exact method: a `failover` gate during a `mission`", remedy, "structure", place)
    if any(is_sum(gate) and has_cut_overs(gate) for gate in gates):
        problem = "no exact method: a `failover` gate below a `sum`, where no one demand says when its primary is short"
        yield Fault(problem, "`planner simulate` can estimate it for a design with given counts", "structure", place)


def cut_over_notes(scenario: Scenario) -> Iterator[str]:
    """What is approximate about them."""
    if not any(gate.time for top in goal_gates(scenario) for gate in gates_in(top)):
        return
    yield (
        "A cut-over counts as done only where the same failures have kept the primary short for its whole `time`, and "
        "the standby could have served all that while. That errs towards more downtime."
    )
    if meaning.scales(*scenario.subsystems):
        yield "Beside a scaler, a standby gets credit only while its primary is down. That errs towards more downtime."
    elif is_unordered(scenario.demand):
        yield (
            "A demand curve does not say how often demand rises, so a standby gets no credit at a level that its "
            "primary cannot serve. That errs towards more downtime. With a trace, each cut-over is counted."
        )


def _over(trace: NDArray[np.int64], view: View, back: int) -> NDArray[np.int64]:
    if view.understates:
        return np.roll(trace, back % len(trace))
    extreme, covered, back = np.minimum if view.window < 0 else np.maximum, 0, min(back, len(trace))
    while covered < back:
        more = min(covered + 1, back - covered)
        trace, covered = extreme(trace, np.roll(trace, more)), covered + more
    return trace
