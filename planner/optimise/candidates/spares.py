"""The least that a mix must hold to meet the target, which rises with the failures that it must ride out.

If k of its units are down together with a chance above the allowance, the rest must still be enough. So the whole mix
holds the requirement plus k times what the smallest of those units gives. That stays true whatever units are added.
Likewise for an outage of the fullest zone, which takes at least an even share of the mix.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np

from planner.arrays import Floats, Ints
from planner.model.deployments import Groups
from planner.optimise.candidates.choices import Option
from planner.optimise.candidates.screen import Screen
from planner.optimise.resolution import Resolution
from planner.rules.exactness import is_timed
from planner.rules.pooling import follows_demand, peak_demand, scaled

_MOST_FAILURES = 24
"""Further ones are not counted, which only weakens the bound."""
_LOSSES = (1, 0.1, 0.01, 0.001)
"""Where demand varies, a failure loses only a share of it. The bound is tried at each of these."""
_SLACK = 1e-9
_SHARES = np.linspace(0, 1, 513)


@dataclass(frozen=True, slots=True)
class Holdings:
    """Partial mixes. The amounts are [mix, requirement]: first units, then each dimension of capacity."""

    supplied: Floats
    required: Floats
    smallest: Floats
    """The least that any one of its units gives."""
    down: Floats
    """[mix, k]: at most the chance that exactly k of its units are down."""

    @property
    def missing(self) -> Floats:
        return self.required - self.supplied

    def __getitem__(self, rows: Ints) -> "Holdings":
        return Holdings(self.supplied[rows], self.required[rows], self.smallest[rows], self.down[rows])


@dataclass(frozen=True)
class Requirements:
    """What one subsystem's mixes must hold."""

    gives: Floats
    """[class, requirement]"""
    with_all_up: Floats
    after_failures: dict[tuple[float, ...], float] = field(default_factory=dict)
    """What must be left after any failures that are likelier than some chance."""
    failure: Floats = field(default_factory=lambda: np.zeros(0))
    independent: Floats = field(default_factory=lambda: np.ones(1))
    """The chance that there is no common cause: for the subsystem, and then for each class."""
    without_a_zone: Floats = field(default_factory=lambda: np.zeros(1))
    """What must be left whichever one of its zones is down."""

    def empty(self) -> Holdings:
        """The one mix with no units."""
        largest, down = self.gives.max(axis=0, keepdims=True), self.independent[None, :1]
        return Holdings(np.zeros(largest.shape), self.with_all_up[None], largest, down)

    def extended(self, before: Holdings, column: int, counts: Ints) -> Holdings:
        """Each mix, with one unit or more of a class that it lacked."""
        supplied = before.supplied + counts[:, None] * self.gives[column]
        if not self.after_failures or not len(counts):
            return Holdings(supplied, before.required, before.smallest, before.down)
        added, known = self._down(column, counts), before.down.shape[1]
        down = np.zeros((len(counts), known + added.shape[1] - 1))
        for failures, chance in enumerate(added.T):
            down[:, failures : failures + known] += chance[:, None] * before.down
        down = down[:, : self._of_interest(down)]
        smallest, required = np.minimum(before.smallest, self.gives[column]), before.required
        for left, chance in self.after_failures.items():
            likely = down > chance
            most = down.shape[1] - 1 - likely[:, ::-1].argmax(axis=1, keepdims=True)
            required = np.maximum(required, likely.any(axis=1, keepdims=True) * (left + most * smallest * (1 - _SLACK)))
        return Holdings(supplied, required, smallest, down)

    def _down(self, column: int, counts: Ints) -> Floats:
        """[mix, k]: the binomial chance that k of so many units of one class are down."""
        distinct, which = np.unique(counts, return_inverse=True)
        failure, k = self.failure[column], np.arange(min(distinct[-1], _MOST_FAILURES) + 1)
        working = np.maximum(distinct[:, None] - k, 0)
        ways = np.cumprod(np.column_stack([np.ones(len(distinct)), working[:, :-1] / k[1:]]), axis=1)
        # Rounded down, as a large power would magnify the error of 1 − failure.
        up = np.nextafter(1 - np.nextafter(failure, 1), 0)
        chances = self.independent[1 + column] * ways * failure**k * up**working
        return np.asarray(chances[which, : self._of_interest(chances)])

    def _of_interest(self, down: Floats) -> int:
        """How many of the leading columns have a chance that could count."""
        likely = np.flatnonzero(down.max(axis=0) > min(self.after_failures.values()) / 100)
        return min(int(likely.max(initial=0)), _MOST_FAILURES) + 1


def requirements(option: Option, resolution: Resolution, screen: Screen) -> Requirements:
    """What any mix must supply. Only a subsystem in series has to meet the target by itself."""
    scenario, (subsystem, units), allowance = resolution.criteria.scenario, option.group, option.choice.allowances[0]
    demand = {}
    if subsystem.pooling == "sum" and subsystem.shards != "auto" and allowance is not None:
        demand = scaled(peak_demand(scenario, subsystem), Fraction(1, subsystem.shards))
    peak, varies = float(resolution.criteria.workload.peak), bool(demand) and follows_demand(scenario, subsystem)

    def holding(count: int, loss: Callable[[Floats], Floats], most: float) -> tuple[float, ...]:
        share = _least_share(lambda shares: loss(shares * peak), min(most, 1 - 2 * _SLACK)) if varies else 1.0
        return tuple(amount * (1 - _SLACK) for amount in (count, *(float(each) * share for each in demand.values())))

    gives = np.array([[1, *(unit.capacity[key] for key in demand)] for unit in units], dtype=float)
    zones = len(subsystem.spread)
    alone, rarest = resolution.chances_of_losing_a_zone(subsystem.spread) if zones > 1 and demand else (0.0, 0.0)
    # With partial credit the loss is convex, so over all the zones even shares lose the least.
    outage = max(alone * zones, rarest) if resolution.criteria.workload.partial_credit else rarest
    kept = 1 - 1 / zones if outage else 1
    with_all_up = np.array(
        holding(
            option.fewest,
            lambda served: (1 - outage) * screen.lost(served) + outage * screen.lost(served * kept),
            allowance or 0,
        )
    )
    without_a_zone = np.zeros(len(with_all_up))
    for policy in option.choice.policies[0] if demand else ():
        if policy.serves_peak and (left := 1 - policy.zones / max(zones, 1) * bool(zones)) > 0:
            asked = np.array([float(each / policy.utilisation) / left for each in demand.values()]) * (1 - _SLACK)
            without_a_zone[1:] = np.maximum(without_a_zone[1:], asked * left * (left < 1))
            with_all_up[1:] = np.maximum(
                with_all_up[1:], asked + policy.units * gives[:, 1:].min(axis=0) * (1 - _SLACK)
            )
    if allowance is None or not allowance or not resolution.has_target or is_timed(scenario, subsystem):
        return Requirements(gives, with_all_up, without_a_zone=without_a_zone)
    after_failures: dict[tuple[float, ...], float] = {}
    for loss in _LOSSES if varies else _LOSSES[:1]:
        need = subsystem.least_working(option.fewest)
        after_failures.setdefault(holding(need, screen.lost, loss), allowance / loss * (1 + 3 * _SLACK))
    for asked_for, chance in after_failures.items():
        if rarest > chance:
            with_all_up = np.maximum(with_all_up, np.array(asked_for) / kept)
            without_a_zone = np.maximum(without_a_zone, asked_for)
    independent = np.array([float(1 - each) for each in (subsystem.correlation, *(unit.correlation for unit in units))])
    failure = Groups(scenario, [option.group]).failure[0]
    return Requirements(gives, with_all_up, after_failures, failure, independent, without_a_zone)


def _least_share(loss: Callable[[Floats], Floats], most: float) -> float:
    """A share of the peak below which the loss is above `most`."""
    low, high = 0.0, 4.0
    for _ in range(3):
        shares = low + (high - low) * _SHARES
        step = max(int(np.count_nonzero(loss(shares) * (1 - _SLACK) > most)) - 1, 0)
        low, high = shares[step], shares[min(step + 1, len(shares) - 1)]
    return low
