"""The exact check of a plan that floats put on the target's line, and the cut that rules it out if it fails."""

from collections.abc import Mapping
from fractions import Fraction

import numpy as np

from planner.optimise.candidates import Candidates
from planner.optimise.choices import Choice
from planner.optimise.dominance import FLOAT_SLACK
from planner.optimise.floors import floor
from planner.optimise.listing import Beyond
from planner.optimise.query import Pick
from planner.optimise.thresholds import possible_levels
from planner.scenario.types import Counts
from planner.system.arithmetic import Arithmetic, Array, Number, side_of
from planner.system.availability import System
from planner.system.service import Service, fold, least
from planner.system.structure import originals, serve

_MOST_BLOCKS_TRIED = 200


class OnTheLine:
    """One pick against one allowance. A `Beyond` in it counts as its floor."""

    def __init__(
        self, system: System, choices: Mapping[int, Choice], candidates: Candidates, pick: Pick, allowance: Fraction
    ) -> None:
        self._system, self._choices, self._candidates = system, choices, candidates
        self._pick, self._allowance = pick, allowance
        self._blocks: dict[Arithmetic, list[Service]] = {}

    def passes(self) -> bool:
        return not self._fails({}, self._pick.risk)

    def cut(self) -> Array:
        """The candidates of which a plan must take one to do better. Blocks that cannot mend it are left out."""
        candidates = self._candidates
        picked = np.empty(len(candidates.services), dtype=np.int64)
        picked[candidates.block[self._pick.rows]] = self._pick.rows
        at_best: dict[int, Fraction] = {}
        if candidates.gate is None:
            own_risk = candidates.short[picked, 0] @ candidates.weights
            for block in np.argsort(own_risk)[:_MOST_BLOCKS_TRIED].tolist():
                best = Fraction(candidates.short[candidates.block == block].min() * (1 - FLOAT_SLACK))
                if self._fails({**at_best, block: best}, float(self._allowance)):
                    at_best[block] = best
        own = candidates.short[picked[candidates.block]]
        escapes = ((candidates.short < own * (1 + FLOAT_SLACK)) & (candidates.short < 1)).any(axis=(1, 2))
        escapes[picked] = False
        return np.asarray(escapes & ~np.isin(candidates.block, list(at_best)))

    def _fails(self, at_best: Mapping[int, Fraction], estimate: float) -> bool:
        system = self._system

        def unavailability(arithmetic: Arithmetic) -> Number:
            if arithmetic not in self._blocks:
                self._blocks[arithmetic] = self._block_services(arithmetic)
            blocks = list(self._blocks[arithmetic])
            for block, chance in at_best.items():
                short: Array = np.full((1, len(system.states)), arithmetic.of(chance), arithmetic.dtype)
                blocks[block] = Service((system.workload.peak,), short)
            return system.loss(fold(least, blocks), arithmetic)

        return side_of(self._allowance, estimate, unavailability) > 0

    def _block_services(self, arithmetic: Arithmetic) -> list[Service]:
        system, designs = self._system, self._candidates.designs(self._pick.rows)
        original = originals(system.scenario)
        services = [self._service(index, at, designs[at], arithmetic) for index, at in enumerate(original)]
        return [serve(module, services, system.workload.peak) for module in self._candidates.modules]

    def _service(self, index: int, original: int, design: Counts | Beyond, arithmetic: Arithmetic) -> Service:
        system, scenario = self._system, self._system.scenario
        subsystem = scenario.subsystems[index]
        if not isinstance(design, Beyond):
            return system.service(subsystem, design, arithmetic)
        levels = tuple(sorted(possible_levels(scenario, self._choices[original])))
        return Service(
            levels, floor(scenario, subsystem, design.positions, design.fewest, levels, system.states, arithmetic)
        )
