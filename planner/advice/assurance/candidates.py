"""The deployments that are worth trying in each subsystem, found by walking outward from one design."""

import heapq
from collections.abc import Iterable, Sequence
from itertools import count
from typing import NamedTuple

import numpy as np

from planner.advice.assurance.starts import MOST_CLASSES_TRIED
from planner.advice.assurance.trials import Trials
from planner.arrays import Floats
from planner.rules.neighbours import Family, Part, moves, part_of, with_part
from planner.scenario.deployment import Design

_DETOUR = 2.0
"""How much further off a move counts if it goes the wrong way: down from too few units, or up from enough."""
_LATER = 0.02
"""The same for each move that comes before it."""
_MOST_PASSED_OVER = 8
_WORK_OF_A_MOVE = 25_000


class Candidate(NamedTuple):
    part: Part
    design: Design
    """The centre, with this part."""
    extra: Floats
    """What it adds to the centre's `amounts`."""


class Walk:
    """One family's candidates, the nearest to the centre first. Each is evaluated with the rest of the centre."""

    def __init__(self, trials: Trials, family: Family, centre: Design, others: Sequence[Design], least: float) -> None:
        """The parts of `others` are tried early. One that alone keeps the chance below `least` is of no use."""
        self.family, self._trials, self._centre, self._least = family, trials, centre, least
        hardware = range(len(trials.space.scenario.subsystems[family[0]].hardware))
        taken = [at for at in hardware if any(design[family[0]].counts[at] for design in (centre, *others))]
        self._classes = hardware if len(hardware) <= MOST_CLASSES_TRIED else taken
        self.found: list[Candidate] = []
        self.saving = 0.0
        """The most that any of them saves."""
        self._queue: list[tuple[float, int, Part]] = []
        self._too_dear: list[tuple[float, int, float, Candidate]] = []
        self._seen: set[Part] = set()
        self._order = count()
        self._add([(0, part_of(centre, family)), *((1 + 2 * _LATER, part_of(each, family)) for each in others)])

    def step(self, room: float) -> bool:
        """Try one more that adds at most so much to the cost. False where none is left."""
        if self._too_dear and self._too_dear[0][0] <= room:
            self._try(*heapq.heappop(self._too_dear)[2:])
            return True
        for _ in range(_MOST_PASSED_OVER):
            self._trials.space.run.check()
            if not self._queue:
                return False
            distance, order, part = heapq.heappop(self._queue)
            design = with_part(self._centre, self.family, part)
            candidate = Candidate(part, design, self._trials.amounts(design) - self._trials.amounts(self._centre))
            if candidate.extra[0] <= room or not distance:
                self._try(distance, candidate)
                break
            heapq.heappush(self._too_dear, (candidate.extra[0], order, distance, candidate))
            self._go_on(part, distance, up=np.inf, level=_DETOUR, down=1)
        return True

    def _try(self, distance: float, candidate: Candidate) -> None:
        trials, part = self._trials, candidate.part
        is_of_use = 1 - trials.lost_by(candidate.design, self.family).mean() >= self._least
        if is_of_use or not distance:
            trials.of(candidate.design)
            self.found.append(candidate)
        self.saving = max(self.saving, -candidate.extra[0] * is_of_use)
        if is_of_use and trials.keeps_policies(candidate.design):
            self._go_on(part, distance, up=1 + bool(distance), level=1, down=1)
        else:
            self._go_on(part, distance, up=1, level=1 + _DETOUR * bool(distance), down=1 + 2 * _DETOUR)

    def _go_on(self, part: Part, distance: float, *, up: float, level: float, down: float) -> None:
        """A move is up or down if it only adds or only removes units."""
        steps = []
        for at, other in enumerate(moves(self._trials.space.scenario, self.family, part, self._classes)):
            changes = [new - old for new, old in zip(other[0].counts, part[0].counts, strict=True)]
            is_plain = other[0][2:] == part[0][2:] and (min(changes) < 0) != (max(changes) > 0)
            steps.append((distance + at * _LATER + ((up if max(changes) > 0 else down) if is_plain else level), other))
        self._trials.space.fixed_work += _WORK_OF_A_MOVE * len(steps)
        self._add(steps)

    def _add(self, steps: Iterable[tuple[float, Part]]) -> None:
        for distance, part in steps:
            if distance < np.inf and part not in self._seen:
                self._seen.add(part)
                heapq.heappush(self._queue, (distance, next(self._order), part))
