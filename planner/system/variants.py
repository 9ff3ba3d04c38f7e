"""The system with a few subsystems changed, without going over the others again."""

from collections import ChainMap
from collections.abc import Mapping, Sequence
from itertools import accumulate

from planner.rules.modules import subsystems_of
from planner.system.availability import System
from planner.system.service import Service, common_levels, fold, least
from planner.system.structure import serve


class Variants:
    """Keeps the series of all blocks before and after each block."""

    def __init__(self, system: System, subsystems: Sequence[Service]) -> None:
        self._system = system
        self._subsystems = dict(enumerate(subsystems))
        blocks = [serve(block, subsystems, system.workload.peak) for block in system.blocks]
        self._up_to = list(accumulate(blocks, least))
        self._from = list(accumulate(reversed(blocks), least))[::-1]
        self._block_of = {index: at for at, block in enumerate(system.blocks) for index in subsystems_of(block)}

    def replaced(self, changes: Mapping[int, Service]) -> Service:
        """What the system serves with these subsystems, all of one block, in place of their namesakes."""
        if not changes:
            return self._up_to[-1]
        at = self._block_of[next(iter(changes))]
        return fold(least, [self._block(at, changes), *self._others(at)])

    def saving(self, index: int, worse: Service, better: Service) -> float:
        """The unavailability saved by a better subsystem. Taken within its block, so that small savings keep digits."""
        at = self._block_of[index]
        before, after, others = self._block(at, {index: worse}), self._block(at, {index: better}), self._others(at)
        levels = common_levels([before, after, *others])
        saved = before.at(levels) - after.at(levels)
        for other in others:
            saved = saved * (1 - other.at(levels))
        return max(float((self._system.weights(levels)[:-1] * saved).sum(axis=0) @ self._system.chances()), 0.0)

    def _block(self, at: int, changes: Mapping[int, Service]) -> Service:
        return serve(self._system.blocks[at], ChainMap(dict(changes), self._subsystems), self._system.workload.peak)

    def _others(self, at: int) -> list[Service]:
        return [*self._up_to[max(at - 1, 0) : at], *self._from[at + 1 : at + 2]]
