"""The exact evaluator's shard, with an array of draws in place of each chance."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import numpy as np

from planner.arrays import Floats
from planner.reliability.binomial import too_few_work, working_chances
from planner.rules.exactness import has_take_overs, is_timed
from planner.rules.gates import has_sum
from planner.rules.groups import group_failures
from planner.rules.pooling import units_at_peak
from planner.rules.take_overs import splitting_domains
from planner.scenario.types import PLAIN, Counts, Demand, Reliability, Scenario, Subsystem, Unit
from planner.system.arithmetic import FLOAT, Number
from planner.system.guesses.batch import Batch, Snap
from planner.system.guesses.demand import GuessedDemand
from planner.system.guesses.unknowns import (
    Scores,
    Unknown,
    figure_of,
    reliability_at,
    sites_at,
    subsystem_at,
)
from planner.system.service import Service
from planner.system.shard import Outcomes, Shard, Standing

_UNITS_FOR_EACH_TAIL = 30
"""One binomial tail takes about as long as so many terms of the whole distribution."""
_WORK_OF_A_TERM = 6


class DrawnShard(Shard):
    """Its services are indexed [level, draw]."""

    def __init__(
        self, scenario: Scenario, subsystem: Subsystem, counts: Counts, batch: Batch, demand: GuessedDemand | None
    ) -> None:
        super().__init__(scenario, subsystem, counts, FLOAT)
        self._batch, self._guessed = batch, demand
        self._used = [unit for unit, count in zip(subsystem.hardware, counts, strict=True) if count]
        self._lowest = Fraction(0)
        """To serve less than this is no better than to be down, so those amounts need not be told apart."""
        if scenario.demand and self.gradual and scenario.measure == "uptime" and not has_sum(scenario.structure):
            self._lowest = demand.lowest if demand else Fraction(scenario.demand.levels[0])

    def chance_down(self, part: Reliability) -> Floats:
        return self._batch.failure(part)

    def _is_one_group(self) -> bool:
        return len(self._used) == 1 or super()._is_one_group()

    def _as_service(self, outcomes: Outcomes) -> Service:
        levels = tuple(sorted(level for level in outcomes if level is not None and level >= self._lowest))
        short = np.empty((len(levels) or 1, self._batch.size))
        short[0] = sum(chance for level, chance in outcomes.items() if level is None or level < self._lowest)
        for at, level in enumerate(levels[:-1]):
            short[at + 1] = short[at] + outcomes[level]
        self._spend(len(short))
        return Service(levels or (self.peak,), np.clip(short, 0, 1, out=short))

    def _counts_that_matter(self, for_peak: int, share: Fraction) -> Sequence[int]:
        fewest = max(self.need, math.ceil(share * self._lowest / self.peak))
        if self._guessed is None:
            return [count for count in super()._counts_that_matter(for_peak, share) if count >= fewest]
        return range(fewest, min(for_peak, sum(self.counts)) + 1)

    def _binomial(self, unit: Unit, alive: int) -> list[Number]:
        self._spend(alive + 1)
        return list(working_chances(alive, self.chance_down(unit.reliability), fewer_than=alive + 1))

    def _refuse_past_limit(self, steps: int) -> None:
        super()._refuse_past_limit(steps)
        self._spend(steps // 2)

    def _group_failures(self, unit: Unit, standing: Standing, needed: list[int]) -> list[Number]:
        if not needed:
            return []
        if is_timed(self.scenario, self.subsystem):
            return list(self._by_chains(unit, standing, needed))
        alive, down, counts = sum(standing.ready), self.chance_down(unit.reliability), np.array(needed)
        self._spend(min(needed[-1], _UNITS_FOR_EACH_TAIL * len(needed)))
        if needed[-1] > _UNITS_FOR_EACH_TAIL * len(needed):
            return list(too_few_work(counts[:, None], alive - counts[:, None], down))
        return list(np.cumsum(working_chances(alive, down, fewer_than=needed[-1]), axis=0)[counts - 1])

    def _mixed_mission_outcomes(self, alive: Counts) -> Outcomes:
        def failure(score: Scores) -> list[float]:
            shard = Shard(self.scenario, subsystem_at(self.subsystem, score), self.counts, FLOAT)
            return [shard._mixed_mission_outcomes(alive)[None]]

        unknowns = [unknown for unit in self._used for unknown in unit.reliability.unknowns]
        (failed,) = self._batch.between_nodes((*self._identity(), alive), unknowns, failure)
        return {None: failed, self.peak: 1 - failed}

    def _by_chains(self, unit: Unit, standing: Standing, needed: list[int]) -> Floats:
        """Take-overs also depend on how often the zones fail, and on how many units the peak keeps busy."""
        scenario, subsystem, guessed = self.scenario, self.subsystem, self._guessed
        has_roles = has_take_overs(subsystem) and scenario.mission is None
        shared = list(_unknowns_of_outages(scenario, subsystem).values()) if has_roles else []
        is_busier = has_roles and guessed and not guessed.is_one_level and units_at_peak(scenario, subsystem, unit)

        def failures(score: Scores) -> Floats:
            own = sites_at(scenario, score) if shared else scenario
            if guessed:
                # With one level of demand, the units that it keeps busy are those that are needed.
                peak = float(guessed.peak_at(np.array(score(guessed.factor)))) if is_busier else 0
                own = replace(own, demand=Demand.constant(Decimal(peak)))
            drawn = replace(unit, reliability=reliability_at(unit.reliability, score))
            return group_failures(own, subsystem, drawn, *standing, needed)

        unknowns = [*unit.reliability.unknowns, *shared, *([guessed.factor] if guessed and is_busier else [])]
        key = (*self._identity(), *map(tuple, (*standing, needed)))
        snap = self._to_whole_units(unit, guessed) if guessed and is_busier else None
        return self._batch.between_nodes(key, unknowns, failures, snap)

    def _to_whole_units(self, unit: Unit, guessed: GuessedDemand) -> Snap:
        """Each score of the demand goes to the middle of those that keep as many units busy."""
        grid = np.linspace(-5, 5, 2001)
        each = float(unit.capacity[PLAIN] * self.shards / self.subsystem.load) or math.inf

        def busy(scores: Floats) -> Floats:
            return np.minimum(np.ceil(guessed.peak_at(scores) / each), sum(self.counts))

        def snap(unknown: Unknown, scores: Floats) -> Floats:
            if unknown is not guessed.factor:
                return scores
            first, past = (np.searchsorted(busy(grid), busy(scores), side) for side in ("left", "right"))
            return np.asarray(grid[np.clip((first + past - 1) // 2, 0, len(grid) - 1)])

        return snap

    def _identity(self) -> tuple[Hashable, ...]:
        """What tells this shard's chains from those of the scenario's other subsystems, deployments and views."""
        subsystem, classes = self.subsystem, ((unit.name, unit.reliability) for unit in self._used)
        return subsystem.name, subsystem.need_rule, self.need, self.counts, *classes

    def _spend(self, terms: int) -> None:
        self._batch.space.run.check()
        self._batch.space.work += _WORK_OF_A_TERM * terms * self._batch.size


def _unknowns_of_outages(scenario: Scenario, subsystem: Subsystem) -> dict[str, Unknown]:
    """How often a zone or region forces a take-over, and for how long a waiting spare then serves."""
    parts = [("mttf", domain.reliability) for domain in splitting_domains(scenario, subsystem)]
    if subsystem.standby != 1 and subsystem.spread[1:]:
        parts += [("mttr", scenario.zones[zone].reliability) for zone in subsystem.spread]
    return {each.name: each for figure, part in parts for each in part.unknowns if figure_of(each) == figure}
