"""The exact check of a plan that floats put on the target's line, and the cut that rules it out if it fails."""

from collections.abc import Mapping
from fractions import Fraction
from functools import cached_property, reduce

import numpy as np

from planner.optimise.candidates.choices import Choice
from planner.optimise.candidates.floors import floor
from planner.optimise.candidates.listing import Beyond
from planner.optimise.candidates.table import Candidates
from planner.optimise.candidates.thresholds import possible_levels
from planner.optimise.dominance import FLOAT_SLACK
from planner.optimise.query import Pick
from planner.rules.modules import subsystems_of
from planner.run import Run
from planner.scenario.types import ZERO, Counts
from planner.system.arithmetic import FLOAT_DOUBT, Arithmetic, Array, Number, either, side_of
from planner.system.availability import System
from planner.system.service import Service, fold, least
from planner.system.structure import serve

_MOST_BLOCKS_TRIED = 200
_MOST_CANDIDATES_TRIED = 2000


class OnTheLine:
    """One pick against one allowance. A `Beyond` in it counts as its floor."""

    def __init__(
        self, system: System, choices: Mapping[int, Choice], candidates: Candidates, pick: Pick, allowance: Fraction
    ) -> None:
        self._system, self._choices, self._candidates = system, choices, candidates
        self._pick, self._allowance = pick, allowance
        self._blocks: dict[tuple[int, Arithmetic], Service] = {}

    def passes(self) -> bool:
        return not self._fails({}, self._pick.risk)

    def cut(self, clock: Run) -> Array:
        """The candidates of which a plan must take one to do better. Blocks that cannot mend it are left out."""
        candidates = self._candidates
        picked = np.empty(len(candidates.services), dtype=np.int64)
        picked[candidates.block[self._pick.rows]] = self._pick.rows
        at_best: dict[int, Fraction] = {}
        if candidates.in_series:
            own_risk = candidates.short[picked, 0] @ candidates.weights
            for block in np.argsort(own_risk)[:-1][:_MOST_BLOCKS_TRIED].tolist():
                clock.check()
                best = Fraction(candidates.short[candidates.block == block].min() * (1 - FLOAT_SLACK))
                if self._fails({**at_best, block: best}, float(self._allowance)):
                    at_best[block] = best
        own = candidates.short[picked[candidates.block]]
        escapes = ((candidates.short < own * (1 + FLOAT_SLACK)) & (candidates.short < 1)).any(axis=(1, 2))
        escapes[picked] = False
        escapes &= ~np.isin(candidates.block, list(at_best))
        if candidates.in_series and len(at_best) == len(picked) - 1:
            escapes[self._failing_alone(np.flatnonzero(escapes), at_best, clock)] = False
        return np.asarray(escapes)

    def _failing_alone(self, rows: Array, at_best: Mapping[int, Fraction], clock: Run) -> list[int]:
        """Of the one block that is to blame, the candidates that fail too. Near a floor there can be hundreds."""
        candidates, rest = self._candidates, float(reduce(either, at_best.values(), ZERO))
        risks = candidates.certain + either(candidates.short[rows, 0], rest) @ candidates.weights
        doubtful = np.flatnonzero(risks >= float(self._allowance) * (1 - FLOAT_DOUBT))
        doubtful = doubtful[np.argsort(candidates.cost[rows[doubtful]], kind="stable")[:_MOST_CANDIDATES_TRIED]]
        failing = []
        for row, risk in zip(rows[doubtful].tolist(), risks[doubtful].tolist(), strict=True):
            clock.check()
            other = OnTheLine(self._system, self._choices, candidates, Pick(np.array([row]), 0, risk), self._allowance)
            if not other._fails(at_best, risk):
                break
            failing.append(row)
        return failing

    def _fails(self, at_best: Mapping[int, Fraction], estimate: float) -> bool:
        """With some blocks replaced by a chance of falling short that none of their candidates is below."""
        system, modules = self._system, self._candidates.modules

        def unavailability(arithmetic: Arithmetic) -> Number:
            blocks = [self._block(block, arithmetic) for block in range(len(modules)) if block not in at_best]
            rest = arithmetic.of(reduce(either, at_best.values(), ZERO))
            short: Array = np.full((1, len(system.states)), rest, arithmetic.dtype)
            return system.loss(fold(least, [*blocks, Service((system.workload.peak,), short)]), arithmetic)

        return side_of(self._allowance, estimate, unavailability) > 0

    def _block(self, block: int, arithmetic: Arithmetic) -> Service:
        if (block, arithmetic) not in self._blocks:
            module, original = self._candidates.modules[block], self._candidates.original
            services = {at: self._service(at, original[at], arithmetic) for at in subsystems_of(module)}
            self._blocks[block, arithmetic] = serve(module, services, self._system.workload.peak)
        return self._blocks[block, arithmetic]

    @cached_property
    def _designs(self) -> dict[int, Counts | Beyond]:
        return self._candidates.designs(self._pick.rows)

    def _service(self, index: int, original: int, arithmetic: Arithmetic) -> Service:
        system, scenario = self._system, self._system.scenario
        subsystem, design = scenario.subsystems[index], self._designs[original]
        if not isinstance(design, Beyond):
            return system.service(subsystem, design, arithmetic)
        levels = tuple(sorted(possible_levels(scenario, self._choices[original])))
        return Service(
            levels, floor(scenario, subsystem, design.positions, design.fewest, levels, system.states, arithmetic)
        )
