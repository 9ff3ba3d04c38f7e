"""How finely the conditions tell states of the zones and amounts of demand apart.

Merging like zones, leaving out unlikely states and rounding up what is served all give a relaxation. It is refined only
where it flatters the plan that wins.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from planner.arrays import Floats
from planner.features import meaning
from planner.model.conditions import ZoneStates
from planner.model.deployments import Deployments, Group, Groups
from planner.model.limits import SearchLimitError
from planner.model.zone_states import like_zones, likely_states, outages, split
from planner.optimise.criteria import Criteria
from planner.rules.gates import gates_in, goal_gates
from planner.rules.pooling import follows_demand, shard_count
from planner.run import Run
from planner.scenario.deployment import Design, as_built
from planner.scenario.errors import Fault, Place
from planner.scenario.types import ONE, PLAIN, ZERO
from planner.search.query import SERVES_ANYTHING
from planner.system.arithmetic import FLOAT
from planner.system.zone_states import Alike, chance_in
from planner.system.zone_states import likely_states as states_over_time

_FEW_DEMAND_LEVELS = 64
_NEGLIGIBLE = 1e-10
_MARGIN = 40
"""So many units, beyond twice the mean, are as good as never down together."""


class Grid(NamedTuple):
    """Rising amounts, up to one of which whatever is served gets rounded; and for each, the least that gets to it."""

    amounts: tuple[Fraction, ...]
    thresholds: tuple[Fraction, ...]
    is_exact: bool = True


class Resolution:
    """For designs whose risk is at most the allowance. The `cheapest` of them needs less detail than the safest."""

    def __init__(self, criteria: Criteria, allowance: float, run: Run, *, cheapest: bool = False) -> None:
        self.criteria, self.allowance, self._settings = criteria, allowance, run.settings
        self._scenario, self.has_target = criteria.scenario, allowance < SERVES_ANYTHING
        self._groups = like_zones(self._scenario)
        zones = sum(map(len, self._groups))
        is_placed = any(each.placement == "best" for each in self._scenario.subsystems)
        has_windows = any(leaf.view.window for leaf in criteria.leaves.others)
        if zones <= run.settings.zones_told_apart * (1 + is_placed) or has_windows:
            self._groups = split(self._groups, lambda zone: zone)
        self._least_chance = (
            0.0
            if 2**zones <= run.settings.states_listed_whole or not self.has_target
            else allowance * (1e-5 if has_windows else _NEGLIGIBLE)
        )
        self._most_states, self.most_levels = run.settings.first_states, run.settings.first_levels
        self._winners: list[Design] = []
        self.negligible = run.settings.negligible_at_first if cheapest else _NEGLIGIBLE
        """The share of the allowance that a large table may leave out."""

    @property
    def states(self) -> tuple[ZoneStates, Floats]:
        """The states of the zones that are told apart, and their chances."""
        return self._states[0][ZERO], self._states[1]

    def states_over(self, window: Fraction) -> ZoneStates:
        """The same states, as a `failover` sees them over a window of time."""
        return self._states[0].get(window) or self.states[0]

    @cached_property
    def _states(self) -> tuple[dict[Fraction, ZoneStates], Floats]:
        """The states of the zones, each paired with every state of the other conditions that subsystems share."""
        seen, chances = self._zone_states()
        for condition in meaning.conditions(self._scenario)[0]:
            seen = {window: states.under(condition) for window, states in seen.items()}
            chances = np.outer(chances, [float(each.unavailability) for each in condition.chances]).ravel()
        return seen, chances

    def _zone_states(self) -> tuple[dict[Fraction, ZoneStates], Floats]:
        scenario, leaves = self._scenario, self.criteria.leaves
        if not any(leaf.view.window for leaf in leaves.others):
            zones, chances = likely_states(scenario, self._groups, self._least_chance, self._most_states)
            return {ZERO: zones}, chances
        windows: dict[int, set[Fraction]] = {zone: set() for (zone,) in self._groups}
        for leaf in (leaves[number] for goal in self.criteria.goals for number in goal.gate.subsystems()):
            for zone in scenario.subsystems[leaf.subsystem].zones:
                windows[zone].add(leaf.view.window)
        alike = [Alike((zone,), tuple(sorted(own or {ZERO}))) for zone, own in windows.items()]
        found = states_over_time(scenario, alike, self._least_chance, self._most_states)
        seen = {
            window: ZoneStates(self._groups, 1 - up[:, list(windows)].astype(np.int64))
            for window, up in found.up_over.items()
        }
        return seen, found.chances(chance_in(scenario, FLOAT))

    @property
    def is_exact(self) -> bool:
        """Whether it tells all states of the zones apart, and no cut-over is bounded."""
        is_whole = not self._least_chance and not self._has_most_states
        return is_whole and not self.criteria.has_cut_overs and all(len(group) == 1 for group in self._groups)

    @property
    def _has_most_states(self) -> bool:
        zones = self.states[0]
        return len(zones) >= self._most_states * math.prod(len(each.chances) for each, _ in zones.shared)

    def outages(self, count: int) -> ZoneStates:
        if (
            math.comb(len(self._groups) + count - 1, count) > self._settings.most_states
            if count and self._groups
            else False
        ):
            problem = f"there are more than {self._settings.most_states:,} ways for {count} of the zones to be down"
            raise SearchLimitError(
                Fault(problem, "Ask it to survive fewer zones.", "zones", Place(self._scenario.file))
            )
        return outages(self._groups, count)

    def chances_of_losing_a_zone(self, spread: Sequence[int]) -> tuple[float, float]:
        """For the steadiest zone of a spread: the chance that it alone is down, and that it is down at all."""
        zones, chances = self.states
        own = [at for at, group in enumerate(zones.groups) if group[0] in spread]
        down = zones.down[:, own] / [len(zones.groups[at]) for at in own]
        return float(((chances * (zones.down[:, own].sum(axis=1) == 1)) @ down).min()), float((chances @ down).min())

    def grid(
        self, deployments: Iterable[Deployments], most: int, *, summed: bool, utilisation: Fraction | None = None
    ) -> Grid:
        """The served amounts to tell apart: for a target, or with a `utilisation` for a policy. A `sum` needs all."""
        workload, scenario = self.criteria.workload, self._scenario
        if (
            not workload.peak
            or not any(follows_demand(scenario, each) for each in scenario.subsystems)
            or (utilisation and not summed)
        ):
            return Grid((workload.peak,), (workload.peak,))
        if not (summed or workload.partial_credit) and len(workload.levels) <= _FEW_DEMAND_LEVELS:
            levels = tuple(map(Fraction, workload.levels))
            return Grid(levels, levels)
        lattices = {lattice for own in deployments for lattice in self._lattices(own, utilisation or ONE)}
        scale = 2 * math.lcm(
            workload.peak.denominator, *(step.denominator for lattice in lattices for step, _ in lattice)
        )
        peak, amounts, is_exact = int(workload.peak * scale), set[int](), True
        for lattice in lattices:
            own = _sums([(int(step * scale), count) for step, count in lattice], peak, self._settings.most_levels)
            amounts.update(own or range(peak // most + 1, peak, peak // most + 1))
            is_exact &= own is not None
        amounts.add(peak)
        rising = sorted(amounts) if summed else self._worth_telling_apart(sorted(amounts), scale)
        if len(rising) > most:
            rising, is_exact = _thinned(rising, most), False
        if not is_exact:
            near = {amount for design in self._winners for amount in self._near(design, utilisation or ONE)}
            rising = sorted({*rising, *(min(math.ceil(amount * scale), peak) for amount in near)})
        return Grid(
            tuple(Fraction(amount, scale) for amount in rising),
            (ZERO, *(Fraction(amount + 1, scale) for amount in rising[:-1])),
            is_exact,
        )

    def refine(self, design: Design) -> bool:
        """Make the conditions exact for this design, as far as they can be. False where they are already."""
        if design in self._winners or len(self._winners) >= self._settings.most_refinements:
            return self._list_more_states()
        self._winners.append(design)
        self.negligible = _NEGLIGIBLE
        contents: dict[int, list[object]] = {zone: [] for group in self._groups for zone in group}
        for own in _deployed(self.criteria, design):
            for zone, units in zip(own.groups.subsystem.spread, own.layouts()[2].swapaxes(0, 1), strict=False):
                contents[zone].append(units.tobytes())
        finer = split(self._groups, lambda zone: tuple(contents[zone]))
        if finer != self._groups:
            self._groups = finer
            del self._states
        return True

    def _list_more_states(self) -> bool:
        is_full = self._has_most_states
        if (self._most_states >= self._settings.most_states) if is_full else not self._least_chance:
            return False
        self._most_states *= 4 if is_full else 1
        self._least_chance *= 0 if self._least_chance < 1e-200 else 1 if is_full else 1e-20
        del self._states
        return True

    def _lattices(self, deployments: Deployments, utilisation: Fraction) -> Iterator[tuple[tuple[Fraction, int], ...]]:
        """Sets of (step, count), such that whatever a deployment serves is a sum of at most so many of each step."""
        most = np.ones((len(deployments.groups.each), deployments.counts.shape[1]), np.int64)
        np.maximum.at(most, deployments.group, deployments.counts)
        for (subsystem, units), counts in zip(deployments.groups.each, most.tolist(), strict=True):
            if follows_demand(self._scenario, subsystem) and subsystem.shards != "auto":
                steps = [unit.capacity[PLAIN] * (subsystem.shards * utilisation / subsystem.load) for unit in units]
                if subsystem.pooling == "sum":
                    yield tuple(zip(steps, counts, strict=True))
                else:
                    yield from (
                        ((step, 1 if subsystem.pooling == "each" else max(sum(counts), subsystem.least_working(1))),)
                        for step in steps
                    )

    def _near(self, design: Design, utilisation: Fraction) -> Iterator[Fraction]:
        """The amounts that a design is at all likely to serve."""
        peak, most = self.criteria.workload.peak, self._settings.most_levels
        for own in _deployed(self.criteria, design):
            for lattice in self._lattices(own, utilisation):
                scale = math.lcm(peak.denominator, *(step.denominator for step, _ in lattice))
                steps = [int(step * scale) for step, _ in lattice]
                found = _sums(
                    list(zip(steps, (count for _, count in lattice), strict=True)), int(peak * scale), most // 16
                )
                if found is None and own.groups.subsystem.pooling == "sum":
                    placed, spread = own.layouts()[2], own.groups.subsystem.spread
                    standing = own.counts[0] - self.states[0].lost(spread, placed).reshape(-1, len(steps))
                    lost = (
                        int(2 * own.counts[0] @ own.groups.failure[0])
                        + _MARGIN
                        + meaning.most_out(own.groups.subsystem)
                    )
                    tops, step = np.unique(standing.astype(object) @ steps).tolist(), math.gcd(*steps)
                    if len(tops) * lost * max(steps) <= most * step:
                        found = {
                            amount for top in tops for amount in range(top, max(top - lost * max(steps), 0), -step)
                        }
                    else:
                        found = _sums(list(zip(steps, own.counts[0].tolist(), strict=True)), int(peak * scale), most)
                yield from (Fraction(amount, scale) for amount in found or ())

    def _worth_telling_apart(self, rising: list[int], scale: int) -> list[int]:
        """Amounts that serve the same levels of demand lose the same, so only the largest of each run is kept."""
        workload = self.criteria.workload
        if workload.partial_credit:
            return rising
        met = np.searchsorted(
            np.array([math.ceil(Fraction(level) * scale) for level in workload.levels], object),
            np.array(rising, object),
            side="right",
        )
        return [amount for amount, is_last in zip(rising, np.diff(met, append=-1), strict=True) if is_last]


def _thinned(rising: list[int], most: int) -> list[int]:
    """Half of them evenly spaced, and half closer together towards the peak, where a target is decided."""
    back = np.concatenate([np.linspace(1, len(rising), most // 2), np.geomspace(1, len(rising), most // 2)])
    return [rising[-at] for at in np.unique(back.round().astype(int))[::-1].tolist()]


def has_sum(criteria: Criteria) -> bool:
    return any(gate.kind == "sum" for top in goal_gates(criteria.scenario) for gate in gates_in(top))


def _sums(steps: Sequence[tuple[int, int]], peak: int, most: int) -> set[int] | None:
    """The sums below the peak of at most so many of each step, or some more; None where they are over `most`."""
    divisor, top = math.gcd(*(step for step, _ in steps)), min(sum(step * count for step, count in steps), peak)
    amounts = set() if all(step for step, _ in steps) else {0}
    if not divisor or (len(steps) == 1 or top // divisor <= _FEW_DEMAND_LEVELS * 4):
        return (
            None if divisor and top // divisor > most else amounts | {peak, *range(divisor, top + 1, divisor or peak)}
        )
    sums = {0}
    for step, count in steps:
        newest = sums
        for _ in range(count if step else 0):
            if not (newest := {amount + step for amount in newest if amount + step < peak} - sums):
                break
            if len(sums := sums | newest) > most:
                return None
    return amounts | {peak} | sums - {0}


def _deployed(criteria: Criteria, design: Design) -> Iterator[Deployments]:
    """Each subsystem of a design that has units, as one row."""
    scenario = criteria.scenario
    for subsystem, counts in as_built(scenario, design):
        if used := np.flatnonzero(counts).tolist():
            groups = Groups(scenario, [Group(subsystem, tuple(subsystem.hardware[at] for at in used))])
            placed = None if subsystem.placed is None else np.array([subsystem.placed])[:, :, used]
            shards = np.array([shard_count(scenario, subsystem, counts)])
            yield Deployments(groups, np.zeros(1, np.int64), np.array([counts])[:, used], shards, placed)
