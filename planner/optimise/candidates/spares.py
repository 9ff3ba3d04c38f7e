"""The least that a mix must hold to meet the target, which rises with the failures that it must ride out.

If k of its units are down together with a chance above the allowance, the rest must still be enough. So the whole mix
holds the requirement plus k times what the smallest of those units gives. That stays true whatever units are added.
Likewise for an outage of the fullest zone, which takes at least an even share of the mix.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from planner.optimise.candidates.choices import Choice
from planner.rules.groups import is_timed, unit_failure
from planner.rules.pooling import peak_demand, scaled
from planner.scenario.types import ONE, Unit
from planner.system.arithmetic import FLOAT, Array
from planner.system.availability import System

_MOST_FAILURES = 10
"""Further ones are not counted, which only weakens the bound."""
_LOSSES = (ONE, Fraction(1, 10), Fraction(1, 100), Fraction(1, 1000))
"""Where demand varies, a failure loses only a share of it. The bound is tried at each of these."""
_SLACK = 1e-9


@dataclass(frozen=True, slots=True)
class Holdings:
    """Partial mixes. The amounts are [mix, requirement]: first units, then each dimension of capacity."""

    supplied: Array
    required: Array
    smallest: Array
    """The least that any one of its units gives."""
    down: Array
    """[mix, k]: at most the chance that exactly k of its units are down."""

    @property
    def missing(self) -> Array:
        return np.asarray(self.required - self.supplied)

    def __getitem__(self, rows: Array) -> "Holdings":
        return Holdings(self.supplied[rows], self.required[rows], self.smallest[rows], self.down[rows])


class Requirements:
    """What one subsystem's mixes must hold. Only a subsystem in series has to meet the target by itself."""

    def __init__(self, system: System, choice: Choice, units: Sequence[Unit]) -> None:
        scenario, subsystem = system.scenario, choice.subsystem
        in_series, allowance = choice.index in system.blocks, scenario.goal.allowance
        demand = {}
        if subsystem.pooling == "sum" and subsystem.shards != "auto" and in_series:
            demand = scaled(peak_demand(scenario, subsystem), Fraction(1, subsystem.shards))

        def least(count: int, loss: Fraction | None) -> tuple[float, ...]:
            share = system.workload.least_share(loss) if demand and not subsystem.demand else ONE
            amounts = (Fraction(count), *scaled(demand, share).values())
            return tuple(float(amount) * (1 - _SLACK) for amount in amounts)

        self.gives: Array = np.array([[1, *(unit.capacity[key] for key in demand)] for unit in units], dtype=float)
        self._with_all_up = np.array(least(choice.fewest, allowance))
        self._after_failures: dict[tuple[float, ...], float] = {}
        """What must be left after any failures that are likelier than some chance."""
        if in_series and allowance and not is_timed(scenario, subsystem):
            for loss in _LOSSES:
                left = least(subsystem.needed(choice.fewest), loss)
                self._after_failures.setdefault(left, float(allowance / loss) * (1 + _SLACK))
        if len(subsystem.spread) > 1:
            rarest = (system.chances() @ (1 - system.states.up[:, subsystem.spread])).min()
            for left, chance in self._after_failures.items():
                if rarest > chance:
                    with_the_zone = np.array(left) * len(subsystem.spread) / (len(subsystem.spread) - 1)
                    self._with_all_up = np.maximum(self._with_all_up, with_the_zone)
        self._failures = [FLOAT.of(unit_failure(unit.reliability, scenario.mission)) for unit in units]
        # Only the part of each chance that is free of common causes is counted.
        self._independent = [FLOAT.of(1 - unit.correlation) for unit in units]
        self._nothing_down = np.zeros(1 + (_MOST_FAILURES if self._after_failures else 0))
        self._nothing_down[0] = FLOAT.of(1 - subsystem.correlation)

    def empty(self) -> Holdings:
        """The one mix with no units."""
        largest = self.gives.max(axis=0, keepdims=True)
        return Holdings(np.zeros(largest.shape), self._with_all_up[None], largest, self._nothing_down[None])

    def extended(self, before: Holdings, column: int, counts: Array) -> Holdings:
        """Each mix, with one unit or more of a class that it lacked."""
        supplied = before.supplied + counts[:, None] * self.gives[column]
        if not self._after_failures:
            return Holdings(supplied, before.required, before.smallest, before.down)
        added, down = self._down(column, counts), np.zeros(before.down.shape)
        for failures in range(min(int(counts.max(initial=0)), _MOST_FAILURES) + 1):
            down[:, failures:] += added[:, failures, None] * before.down[:, : _MOST_FAILURES + 1 - failures]
        smallest, required = np.minimum(before.smallest, self.gives[column]), before.required
        for left, chance in self._after_failures.items():
            likely = down > chance
            most = _MOST_FAILURES - likely[:, ::-1].argmax(axis=1, keepdims=True)
            required = np.maximum(required, likely.any(axis=1, keepdims=True) * (left + most * smallest * (1 - _SLACK)))
        return Holdings(supplied, required, smallest, down)

    def _down(self, column: int, counts: Array) -> Array:
        """[mix, k]: the binomial chance that k of so many units of one class are down."""
        distinct, which = np.unique(counts, return_inverse=True)
        failure, k = self._failures[column], np.arange(_MOST_FAILURES + 1)
        working = np.maximum(distinct[:, None] - k, 0)
        ways = np.cumprod(np.column_stack([np.ones(len(distinct)), working[:, :-1] / k[1:]]), axis=1)
        # Rounded down, as a large power would magnify the error of 1 − failure.
        up = np.nextafter(1 - np.nextafter(failure, 1), 0)
        return np.asarray((self._independent[column] * ways * failure**k * up**working)[which])
