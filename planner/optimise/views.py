"""The conditions under which each criterion is tabulated, with their weights."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import pairwise

import numpy as np

from planner.arrays import Floats, Ints, totals
from planner.model.conditions import Conditions, ZoneStates
from planner.model.gates import Structure
from planner.model.limits import SearchLimitError
from planner.optimise.candidates.listing import Listing
from planner.optimise.criteria import Criterion, adversaries
from planner.optimise.resolution import Grid, Resolution, has_sum
from planner.rules.gates import gates_in, is_sum
from planner.run import Run
from planner.scenario.errors import Fault, Place
from planner.scenario.types import ZERO, Gate
from planner.system.workload import Workload

_BROKEN = 2.0
"""The weight of a policy's condition: more than any plan may lose."""
_FEWEST_LEVELS = 8
_PROBES = 32


@dataclass(frozen=True)
class View:
    """A criterion's conditions. Where it has a gate that is not a series, they are every state with every level."""

    criterion: Criterion
    grid: Grid
    conditions: Conditions
    chances: Floats
    """Of each state."""
    workload: Workload
    span: Ints | None = None
    """Where conditions were merged: for each of all the states and levels, the one that it went into."""
    units_down: Sequence[dict[int, int]] = ()
    """For a policy, by state: how many units each subsystem has lost."""
    lists_sums: bool = False
    """Whether the grid holds every sum of its amounts, so that a `sum` can be tabulated like a subsystem."""

    def weights(self, levels: Sequence[Fraction] = ()) -> tuple[Floats, float]:
        """By condition, or by state and each of these levels; and the risk that no design avoids."""
        if self.criterion.policy:
            by_level = np.append(np.zeros(len(levels or self.grid.amounts) - 1), _BROKEN)
            return np.outer(self.chances, by_level).ravel(), 0.0
        *own, constant = (
            float(weight * self.criterion.scale) for weight in self.workload.weights(tuple(levels or self.grid.amounts))
        )
        weights = np.outer(self.chances, own).ravel()
        return weights if levels or self.span is None else totals(self.span, weights), constant

    def inexact(self) -> "View":
        return replace(self, grid=self.grid._replace(is_exact=False))

    def conditions_of(self, subsystem: int) -> Conditions:
        if not self.criterion.policy:
            return self.conditions
        return replace(self.conditions, units_down=np.array([own.get(subsystem, 0) for own in self.units_down]))


def views(resolution: Resolution, listings: Sequence[Listing], run: Run, *, keeps_all: bool) -> list[View]:
    """The goals', which share their conditions, and then the policies'. They are as fine as a table has room for."""
    criteria, settings = resolution.criteria, run.settings
    zones, chances = resolution.states
    summed, is_series = (
        has_sum(criteria),
        all(isinstance(part, int) for goal in criteria.goals for part in goal.modules),
    )
    rows = sum(map(len, listings))
    if not keeps_all:  # Of a long list, few candidates are kept as a rule.
        rows = max(sum(min(len(own), 5000) for own in listings), rows // 12)
    patterns = (
        len(zones)
        if is_series
        else sum(len(zones.patterns(own)[0]) for own in {each.zones for each in criteria.scenario.subsystems})
    )
    most = min(resolution.most_levels, settings.summed_levels) if summed else resolution.most_levels
    while True:
        grid, lists_sums = _grid(resolution, listings, most, summed, None, run)
        view = View(
            criteria.goals[0],
            grid,
            Conditions.every(zones, grid.thresholds),
            chances,
            criteria.workload,
            lists_sums=lists_sums,
        )
        if is_series and len(grid.amounts) > _FEWEST_LEVELS and rows * len(view.conditions) > settings.unmerged_cells:
            view = _merged(view, listings, resolution.negligible * resolution.allowance * resolution.has_target, run)
        cells = rows * len(criteria.goals) * (len(view.conditions) if is_series else patterns * len(grid.amounts))
        if cells <= settings.table_cells or min(most, len(grid.amounts)) <= _FEWEST_LEVELS:
            break
        most = max(min(most, len(grid.amounts)) * settings.table_cells // cells * 3 // 4, _FEWEST_LEVELS)
    return [
        *(replace(view, criterion=goal) for goal in criteria.goals),
        *(_of_policy(resolution, listings, each, run) for each in criteria.shared_policies),
    ]


def _grid(
    resolution: Resolution, listings: Sequence[Listing], most: int, summed: bool, utilisation: Fraction | None, run: Run
) -> tuple[Grid, bool]:
    grid = resolution.grid(
        (own for listing in listings for own in listing.copies), most, summed=summed, utilisation=utilisation
    )
    if not summed or not grid.is_exact:
        return grid, False
    amounts, peak = set(grid.amounts), grid.amounts[-1]
    while len(amounts) <= run.settings.listed_sum_levels:
        if (more := {min(first + second, peak) for first in amounts for second in amounts}) <= amounts:
            rising = sorted(amounts)
            least = min((high - low for low, high in pairwise([ZERO, *rising]) if high > low), default=ZERO) / 2
            return Grid(tuple(rising), (ZERO, *(amount + least for amount in rising[:-1]))) if peak else grid, True
        amounts |= more
    return grid, False


def _of_policy(resolution: Resolution, listings: Sequence[Listing], criterion: Criterion, run: Run) -> View:
    scenario, policy = resolution.criteria.scenario, criterion.policy
    assert policy is not None
    outages = resolution.outages(policy.zones)
    if (ways := adversaries(scenario, policy, run.settings.most_states // len(outages))) is None:
        problem = f"there are more than {run.settings.most_states:,} ways to lose the zones and units that it names"
        raise SearchLimitError(Fault(problem, "Ask it to survive fewer.", policy.key, Place(scenario.file)))
    summed = any(map(is_sum, gates_in(criterion.gate)))
    grid, lists_sums = _grid(resolution, listings, run.settings.summed_levels, summed, policy.utilisation, run)
    zones = ZoneStates(outages.groups, np.tile(outages.down, (len(ways), 1)))
    conditions = replace(Conditions.every(zones, grid.thresholds), utilisation=policy.utilisation)
    units_down = [way for way in ways for _ in range(len(outages))]
    return View(
        criterion, grid, conditions, np.ones(len(zones)), resolution.criteria.workload, None, units_down, lists_sums
    )


def _merged(view: View, listings: Sequence[Listing], negligible: float, run: Run) -> View:
    """Merge neighbouring thresholds at the lower one where the ends of the lists cannot tell them apart."""
    conditions, weights = view.conditions, view.weights()[0]
    lowest, highest = np.ones(len(conditions)), np.zeros(len(conditions))
    for listing in listings:
        group, real = listing.copies[0].group, len(listing.copies[0])
        probes = np.zeros(len(listing), dtype=bool)
        probes[:real] = (np.diff(group, prepend=-1) != 0) | (np.diff(group, append=-1) != 0)
        if len(listing.options) == 1 or listing.options[0].choice.is_placed:
            probes[: real : real // _PROBES + 1] = True
        for copy in range(len(listing.copies) if real else 0):
            short = listing[probes].shortfall(copy, conditions, run)
            lowest, highest = np.minimum(lowest, short.min(axis=0)), np.maximum(highest, short.max(axis=0))
    shape = (len(conditions.zones), -1)
    is_negligible = np.cumsum((highest * weights).reshape(shape), axis=1).ravel() <= negligible / len(conditions.zones)
    starts = (conditions.level == 0) | ~(is_negligible | (np.roll(lowest, 1) >= 1))
    merged = replace(conditions, state=conditions.state[starts], level=conditions.level[starts])
    return replace(view.inexact(), conditions=merged, span=np.cumsum(starts) - 1)


def structure_of(view: View, gate: Gate, run: Run, *, whole: bool = False) -> Structure:
    """For a gate over tables of this view. Its chances are on the grid; for the `whole` goal, at every amount."""
    return Structure(gate, view.grid.amounts, run.settings.most_levels // 8, () if whole else view.grid.amounts)
