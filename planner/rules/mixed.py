"""A shard of several classes that are repaired during a mission, as a chain over the working units of each class."""

import math
from collections.abc import Callable, Iterator
from itertools import product

import numpy as np

from planner.reliability.groups.group import NoExactMethodError
from planner.reliability.markov.chain import RESOLUTION, Chain, UnsolvedError, rate_matrix
from planner.reliability.markov.long_run import first_passage
from planner.reliability.markov.transient import advance
from planner.rules.groups import as_group
from planner.scenario.types import Counts, Scenario, Subsystem

MOST_STATES = 3000


class MixedShard:
    """Hot spares, a crew for every failure, and seamless take-overs. `holds` says which working counts are enough."""

    def __init__(
        self, scenario: Scenario, subsystem: Subsystem, counts: Counts, holds: Callable[[Counts], bool]
    ) -> None:
        self._scenario, self._subsystem, self._counts, self._holds = scenario, subsystem, counts, holds

    def failure_by(self, hours: list[float], most_states: int = MOST_STATES) -> list[float]:
        """The chance of an outage by each time, with the classes' own correlation but not the subsystem's."""
        total = np.zeros(len(hours))
        for chance, together in self._common_causes():
            chain = self._chain(together, most_states)
            lost = np.array([advance(chain, time).chances[0] for time in hours])
            total += chance * (np.maximum(lost, RESOLUTION) if 0 in chain.reachable() else lost)
        return [min(failure, 1.0) for failure in total.tolist()]

    def mean_time_to_loss(self) -> float:
        """Without correlation."""
        chain = self._chain((False,) * len(self._counts), MOST_STATES)
        try:
            passage = first_passage(chain, chain.loss > 0)
        except UnsolvedError:  # Longer than floats can tell.
            return math.inf
        return math.inf if passage is None else passage.mean_hours

    def _common_causes(self) -> Iterator[tuple[float, tuple[bool, ...]]]:
        """Each set of classes whose units may fail and be repaired as one, with its chance."""
        shares = [unit.correlation * bool(n) for unit, n in zip(self._subsystem.hardware, self._counts, strict=True)]
        for together in product(*((False, True) if share else (False,) for share in shares)):
            chance = math.prod(share if one else 1 - share for share, one in zip(shares, together, strict=True))
            if chance:
                yield float(chance), together

    def _chain(self, together: tuple[bool, ...], most_states: int) -> Chain:
        """State 0 is the outage."""
        classes = zip(self._subsystem.hardware, self._counts, strict=True)
        new = tuple(0 if unit.reliability.probability == 1 else count for unit, count in classes)
        states: dict[Counts, int] = {new: 1} if self._holds(new) else {}
        waiting, moves = list(states), [(0, 0, 0.0)]
        while waiting:
            working = waiting.pop()
            for after, rate in self._moves(working, new, together):
                if after not in states and self._holds(after):
                    states[after] = len(states) + 1
                    waiting.append(after)
                moves.append((states[working], states.get(after, 0), rate))
            if len(states) > most_states:
                raise NoExactMethodError(f"a `mix` that is repaired is followed through at most {most_states:,} states")
        each = np.arange(len(states) + 1)
        rates = rate_matrix(len(each), *zip(*moves, strict=True))
        return Chain(rates, 1.0 * (each == states.get(new, 0)), 1.0 * (each == 0))

    def _moves(self, working: Counts, new: Counts, together: tuple[bool, ...]) -> Iterator[tuple[Counts, float]]:
        for at, unit in enumerate(self._subsystem.hardware):
            if new[at] and unit.reliability.probability != 0:
                group = as_group(self._subsystem, unit.reliability, self._scenario.mission, 1, 1)
                step = new[at] if together[at] else 1
                changes = [(-step, working[at] / step / float(group.mttf))]
                if group.mttr is not None:
                    changes.append((step, (new[at] - working[at]) / step / float(group.mttr)))
                for change, rate in changes:
                    if rate:
                        yield (*working[:at], working[at] + change, *working[at + 1 :]), rate
