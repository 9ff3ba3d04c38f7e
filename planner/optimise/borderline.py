"""The exact check of a plan that floats put on the target's line, and the no-good cut that rules it out if it fails."""

from collections.abc import Mapping
from fractions import Fraction
from functools import cached_property, reduce

import numpy as np

from planner.arrays import Bools, Ints
from planner.model.conditions import Conditions, ZoneStates
from planner.model.tail_bounds import tail_bound
from planner.optimise.candidates.listing import Tail
from planner.optimise.exact_check import ExactCheck
from planner.optimise.table import Table
from planner.rules.cut_overs import has_cut_overs
from planner.run import Run
from planner.scenario.types import ZERO
from planner.search.dominance import FLOAT_SLACK
from planner.search.goals import SeriesGoal, chance_of
from planner.search.problem import CERTAIN_HAZARD
from planner.system.arithmetic import FLOAT_DOUBT, Arithmetic, Array, Number, either, side_of
from planner.system.service import Service, least

_MOST_BLOCKS_TRIED = 200
_MOST_CANDIDATES_TRIED = 2000


class Borderline:
    """Judges a plan that floats put on the line of its allowance. A tail bound in it counts as it stands."""

    def __init__(self, check: ExactCheck, table: Table, rows: Ints, allowance: Fraction) -> None:
        self._check, self._table, self._rows, self._allowance = check, table, rows, allowance
        self._services: dict[tuple[int, Arithmetic], dict[int, Service]] = {}

    def passes(self) -> bool:
        return self._failed is None

    def cut(self, run: Run) -> Bools:
        """The candidates of which a plan must take one to do better. Blocks that cannot mend it are left out."""
        assert self._failed is not None
        problem, (goal, own) = self._table.problem, list(self._table.problem.goals)[self._failed]
        hazard, picked = problem.hazard[:, own], np.sort(self._rows)
        at_best: dict[int, Fraction] = {}
        if isinstance(goal, SeriesGoal):
            lowest = chance_of(problem.least(hazard.min(axis=1, initial=CERTAIN_HAZARD))) * (1 - FLOAT_SLACK)
            for block in np.argsort(chance_of(hazard[picked]) @ goal.weights)[:-1][:_MOST_BLOCKS_TRIED].tolist():
                run.check()
                trial = {**at_best, block: Fraction(lowest[block])}
                at_best = trial if self._fails(self._failed, picked, trial, float(self._allowance)) else at_best
        escapes = ((hazard < hazard[picked[problem.block]] * (1 + FLOAT_SLACK)) & (hazard < CERTAIN_HAZARD)).any(axis=1)
        # Coarse conditions cannot show that another candidate is no better.
        escapes |= not self._table.is_exact
        escapes &= ~np.isin(problem.block, list(at_best))
        escapes[picked] = False
        if isinstance(goal, SeriesGoal) and len(at_best) == len(picked) - 1:
            # Near a tail bound, hundreds of the one block's other candidates can fail too.
            rows = np.flatnonzero(escapes)
            risks = (
                goal.constant
                + either(chance_of(hazard[rows]), float(reduce(either, at_best.values(), ZERO))) @ goal.weights
            )
            doubtful = np.flatnonzero(risks >= float(self._allowance) * (1 - FLOAT_DOUBT))
            for at in doubtful[
                np.argsort(problem.cost[rows[doubtful]], kind="stable")[:_MOST_CANDIDATES_TRIED]
            ].tolist():
                run.check()
                if not self._fails(self._failed, rows[[at]], at_best, float(risks[at])):
                    break
                escapes[rows[at]] = False
        return np.asarray(escapes)

    @cached_property
    def _failed(self) -> int | None:
        """The number of a goal that the plan misses."""
        hazard, goals = self._table.problem.hazard[self._rows].sum(axis=0), self._check.criteria.goals
        for number, (criterion, (goal, own)) in enumerate(zip(goals, self._table.problem.goals, strict=False)):
            risk = float(goal.risk(hazard[own]))
            # With many zones or with cut-overs, the exact figure is a bound for one design, and has no exact line.
            if risk >= float(self._allowance) * (1 - 2 * FLOAT_DOUBT) and not has_cut_overs(criterion.written):
                is_judged = not self._check.system.judging(criterion.written).is_per_design
                if is_judged and self._fails(number, self._rows, {}, min(risk, float(self._allowance))):
                    return number
        return None

    def _fails(self, number: int, rows: Ints, at_best: Mapping[int, Fraction], estimate: float) -> bool:
        """With some blocks replaced by a chance of falling short that none of their candidates is below."""
        criterion = self._check.criteria.goals[number]
        system, block = self._check.system.judging(criterion.written), self._table.problem.block

        def unavailability(arithmetic: Arithmetic) -> Number:
            def constant(chance: Fraction) -> Service:
                short: Array = np.full((1, len(system.states)), arithmetic.of(chance), arithmetic.dtype)
                return Service((system.workload.peak,), short)

            services = dict.fromkeys(range(len(system.scenario.subsystems)), constant(ZERO))
            for row in rows.tolist():
                services |= {} if block[row] in at_best else self._of_row(row, system.states.up, arithmetic)
            rest = constant(reduce(either, at_best.values(), ZERO))
            return system.loss(least(system.combine(list(services.values())), rest), arithmetic)

        return side_of(self._allowance / criterion.scale, estimate / float(criterion.scale), unavailability) > 0

    def _of_row(self, row: int, up: Array, arithmetic: Arithmetic) -> dict[int, Service]:
        if (row, arithmetic) not in self._services:
            system, grid = self._check.system, self._table.grid
            scenario, services = system.scenario, self._services.setdefault((row, arithmetic), {})
            for entry in self._table.entries(row):
                if not isinstance(entry, Tail):
                    services |= {
                        at: system.service(own.built(scenario.subsystems[at]), own.counts, arithmetic)
                        for at, own in entry.items()
                    }
                    continue
                zones = ZoneStates(tuple((zone,) for zone in range(up.shape[1])), 1 - up.astype(np.int64))
                for copy, index in enumerate(entry.option.choice.copies):
                    larger = entry.larger(scenario, entry.option.group_of(copy), copy)
                    bound = tail_bound(larger, Conditions.every(zones, grid.thresholds), arithmetic.of)
                    services[index] = Service(grid.amounts, bound.reshape(len(zones), -1).T)
        return self._services[row, arithmetic]
