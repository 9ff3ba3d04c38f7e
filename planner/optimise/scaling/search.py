"""The optimum where counts follow demand. Bounds rule plans out, and each that is left gets the exact check."""

import heapq
import math
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import islice

import numpy as np

from planner.arrays import Ints
from planner.features import meaning
from planner.model.limits import SearchLimitError
from planner.optimise.candidates.listing import Tail
from planner.optimise.exact_check import ExactCheck
from planner.optimise.goals import LEAST_RISK, WORTHWHILE_GAIN, Cheapest, Found, Goal
from planner.optimise.pools import completions
from planner.optimise.progress import Progress
from planner.optimise.scaling.bound import Node, Tree
from planner.optimise.scaling.candidates import Scalers
from planner.optimise.scaling.table import Candidates
from planner.prices.bill import SMALLEST_COIN
from planner.rules.hosting import Fleet, misfits
from planner.rules.placement import all_lots
from planner.run import Run, StoppedError
from planner.scenario.deployment import Design
from planner.scenario.errors import Fault, Place
from planner.search.problem import Blocks

_STEPS_AT_THE_ROOT = (20, 60, 120)


class ScalingSearch:
    """Answers questions about the plans within a scope."""

    def __init__(self, check: ExactCheck, scope: Goal, run: Run, candidates: Candidates) -> None:
        self._check, self._scope, self._run, self._candidates = check, scope, run, candidates
        self._risks: dict[Design, float] = {}

    @staticmethod
    def of(check: ExactCheck, scope: Goal, run: Run) -> "ScalingSearch":
        return ScalingSearch(check, scope, run, Candidates(check.relaxed, check.accounts, scope, run))

    def best(self, goal: Goal, known: Found | None = None) -> Found | None:
        self.solve(progress := Progress(goal, self._check, known))
        return progress.best

    def solve(self, progress: Progress, *, by_programme: bool = False) -> None:
        while (tree := self._candidates.tree) and (bounds := _Question(self, tree, progress).bounds_in_the_way()):
            self._candidates.grow(bounds)


class _Question:
    """One goal on one table. It is answered unless the lists must grow first."""

    def __init__(self, search: ScalingSearch, tree: Tree, progress: Progress) -> None:
        self._candidates, self._check, self._risks, self._run = (
            search._candidates,
            search._check,
            search._risks,
            search._run,
        )
        self._tree, self._progress, self._goal = tree, progress, progress.goal
        self._budget = self._goal.query(search._scope.query(self._check.accounts.budget).max_cost).max_cost
        self._is_by_cost = isinstance(self._goal, Cheapest)
        self._best: Ints | None = None
        scenario = self._check.criteria.scenario
        self._is_open = meaning.is_plan_wide(scenario) or (bool(scenario.pools) and not self._candidates.has_hosts)
        """Whether its designs leave something to be completed, in only a few of the ways."""

    def bounds_in_the_way(self) -> list[Tail | Scalers]:
        tree, candidates, progress = self._tree, self._candidates, self._progress
        self._limit()
        progress.bound = max(progress.bound, candidates.floor * self._is_by_cost)
        if progress.best is None:
            self._alike_in_risk()
        if (root := self._root()) is None:
            return []
        if candidates.is_bound[root.rows[Blocks(tree.block[root.rows]).first_least(root.least)]].any():
            return candidates.bounds_among(root.rows)
        if self._is_by_cost:
            self._dive(root)
            self._step_down()
        elif self._best is not None:
            self._close_in(root)
        doubt = math.inf
        for rows in tree.plans(self._root()):
            if bounds := candidates.bounds_among(rows):
                return bounds
            self._try(rows)
            doubt = min(doubt, tree.cost[rows].sum()) if self._is_in_doubt(rows) else doubt
        if doubt <= tree.most_cost:
            progress.bound = max(progress.bound, float(doubt) * self._is_by_cost)
            problem = f"{'a better plan' if progress.best else 'some designs'} could not be ruled out exactly"
            raise SearchLimitError(
                Fault(problem, "Pin the scalers, hosts or shelves.", place=Place(self._check.relaxed.file))
            )
        return []

    def _is_in_doubt(self, rows: Ints) -> bool:
        """Whether the exact check may have wronged it: by how it completed or packed it, or by states left out."""
        check, design, best = self._check, self._candidates.design(rows), self._progress.best
        scenario = check.criteria.scenario
        if self._is_open:
            ways = meaning.completed(check.relaxed, design, all_lots(check.relaxed, design))
            return bool(scenario.pools) or any(islice(ways, 1, None))
        fits = [each.fits() for each in Fleet.all_of(scenario, design)]
        is_judged = self._is_by_cost and not check.criteria.has_cut_overs
        if False in fits or not (fits or is_judged) or (best and best.design == design):
            return False
        dropped = max(
            check.system.judging(each.written).with_states_for(design).states.dropped * float(each.scale)
            for each in check.criteria.goals
        )
        line = best.risk / (1 + WORTHWHILE_GAIN) if best and not self._is_by_cost else self._goal.most_risk
        return self._risk(rows) - dropped < line and (line < self._risk(rows) or None in fits)

    def _limit(self, share: float = 1.0) -> None:
        """To plans that would be better than the best, and take at most this share of the risk."""
        tree, goal, best = self._tree, self._goal, self._progress.best
        # Each lot's price is rounded, so sums of the candidates' prices are a little off.
        scenario, accounts = self._check.relaxed, self._check.accounts
        lots = len(scenario.subsystems) * max(len(scenario.zones), 1) * meaning.scales(*scenario.subsystems)
        rounding = lots * accounts.whole(SMALLEST_COIN)
        offset = self._candidates.offset
        tree.most_cost, risk = (self._budget - offset) * (1 + 1e-13) + rounding + 0.5, goal.most_risk
        if best is not None and isinstance(goal, Cheapest):
            is_open = best.cost > self._candidates.floor
            tree.most_cost = (best.cost - offset) * (1 - 1e-13) - rounding - 0.5 if is_open else -math.inf
        elif best is not None and not isinstance(goal, Cheapest):
            risk = best.risk * (1 - goal.tolerance) if best.risk > LEAST_RISK else -1.0
        tree.limits[: tree.overlapping.shape[1]] = risk * share

    def _root(self) -> Node | None:
        self._run.say("Searching")
        tree, progress = self._tree, self._progress
        self._limit()
        node = tree.root(_STEPS_AT_THE_ROOT[0])
        for steps in _STEPS_AT_THE_ROOT[1:]:
            node = node and tree.narrowed(node.rows, node.prices, steps)
        if node is not None and self._is_by_cost:
            progress.bound = max(progress.bound, float(min(node.bound, tree.most_cost)))
        return node

    def _close_in(self, root: Node) -> None:
        """Halve to the least risk that the root leaves, and dive for plans between that and the best."""
        low, high = 0.0, 1.0
        for _ in range(7):
            self._limit(middle := (low + high) / 2)
            if self._tree.narrowed(root.rows, root.prices, _STEPS_AT_THE_ROOT[1]):
                high = middle
            else:
                low, self._progress.bound = middle, max(self._progress.bound, float(self._tree.limits[0]))
        while (best := self._progress.best) and best.risk > LEAST_RISK:
            least = self._progress.bound / best.risk
            for share in (least + (0.99 - least) * part for part in (0.1, 0.5, 0.8, 1) if least < 0.99):
                if self._progress.best is best:
                    self._first_plan(root, share)
            if (self._progress.best or best).risk > 0.995 * best.risk:
                return

    def _first_plan(self, root: Node, share: float) -> Ints | None:
        """Try the first plan that the bounds put within this share of the risk."""
        self._limit(share)
        real, rows = root.rows[~self._candidates.is_bound[root.rows]], None
        # The dive for a cheap plan gets no second try, so a busy machine must not cut it short.
        seconds = max(1.0, (self._run.seconds_left or 0) / 5 * self._is_by_cost)
        with suppress(StoppedError), self._run.at_most(seconds):
            rows = next(self._tree.plans(self._tree.narrowed(real, root.prices, 20)), None)
        self._run.check()
        if rows is not None:
            self._try(rows)
        return rows

    def _risk(self, rows: Ints) -> float:
        if (design := self._candidates.design(rows)) not in self._risks:
            self._run.check()
            first = next(completions(self._check.criteria.scenario, design), None)
            self._risks[design] = math.inf if first is None else self._check.risk(first)
        return self._risks[design]

    def _try(self, rows: Ints) -> bool:
        """Whether it is a plan that meets the goal."""
        check, design, goal, progress = self._check, self._candidates.design(rows), self._goal, self._progress
        if self._candidates.has_hosts and any(misfits(check.criteria.scenario, design)):
            return False
        if not self._is_open and self._risk(rows) > goal.given(progress.best).most_risk * (1 + 1e-9):
            return False
        trial = Progress(
            replace(
                goal,
                budget=min(self._budget, progress.best.cost if progress.best and self._is_by_cost else self._budget),
            ),
            check,
        )
        trial.offer(Found(0, 0.0, partial(tuple, design)), check.relaxed, is_checked=False)
        if trial.best and (progress.best is None or goal.value(trial.best) < goal.value(progress.best)):
            progress.best, self._best = trial.best, rows
            progress.tell(trial.best)
            self._limit()
        return trial.best is not None

    def _fronts(self) -> list[Ints]:
        """For each block, the real candidates that no cheaper one beats by itself, from the cheapest up."""
        tree, alone, fronts = self._tree, self._candidates.alone, []
        for own in Blocks(tree.block).members:
            rows = own.start + np.lexsort((alone[own], tree.cost[own]))
            rows = rows[~self._candidates.is_bound[rows]]
            fronts.append(rows[np.diff(np.minimum.accumulate(alone[rows]), prepend=np.inf) < 0])
        return fronts

    def _alike_in_risk(self) -> None:
        """Each block takes its cheapest candidate within one risk by itself, which is found by halving."""
        tree, alone, fronts = self._tree, self._candidates.alone, self._fronts()
        if not all(map(len, fronts)):
            return
        lines = np.unique(alone[np.concatenate(fronts)])
        low, high, start = -1, len(lines), int(np.searchsorted(lines, tree.limits[0] / 2))
        while high - low > 1 + len(lines) // 12 * bool(self._progress.best):
            middle, start = start if low < start < high else (low + high) // 2, -1
            rows = np.array([own[min(np.searchsorted(-alone[own], -lines[middle]), len(own) - 1)] for own in fronts])
            goals = len(risks := tree.risks(rows))
            is_too_dear = (
                tree.cost[rows].sum() > tree.most_cost or (tree.adding[rows].sum(axis=0) > tree.limits)[goals:].any()
            )
            is_safe = not is_too_dear and risks.max() <= tree.limits[0] * (1 + 1e-9) and self._try(rows)
            low, high = (middle, high) if is_too_dear or (is_safe and self._is_by_cost) else (low, middle)

    def _dive(self, root: Node) -> None:
        """The bound flatters a plan by some share of its risk. Plans that leave that share free tend to pass."""
        share = 1.0
        for _ in range(8):
            if (rows := self._first_plan(root, share)) is None:
                break
            flattery = self._tree.risks(rows).max() / max(self._risk(rows), LEAST_RISK)
            share = min(flattery, share * (2 if self._best is rows else 0.995))

    def _step_down(self) -> None:
        """For where the bound says little: the saving that adds the least risk for its money, again and again."""
        self._limit()
        if self._best is None:
            return
        tree, alone, fronts, rows = self._tree, self._candidates.alone, self._fronts(), self._best
        waiting = [(0.0, block, 16.0) for block in range(len(rows))]
        while waiting:
            self._run.check()
            _, block, stride = heapq.heappop(waiting)
            cheaper = fronts[block][tree.cost[fronts[block]] < tree.cost[rows[block]]]
            if not len(cheaper):
                continue
            trial = rows.copy()
            trial[block] = cheaper[
                min(np.searchsorted(-alone[cheaper], -alone[rows[block]] * stride), len(cheaper) - 1)
            ]
            if tree.risks(trial).max() > tree.limits[0] or self._risk(trial) > tree.limits[0]:
                # From a candidate that is not on the front, no stride is short enough to reach the nearest one.
                waiting += [(math.inf, block, stride**0.5)] * int(trial[block] != cheaper[-1] and stride > 1.0001)
                heapq.heapify(waiting)
                continue
            price = (self._risk(trial) - self._risk(rows)) / (tree.cost[rows[block]] - tree.cost[trial[block]])
            if waiting and price > waiting[0][0]:
                heapq.heappush(waiting, (price, block, stride))
            elif self._try(trial):
                rows = trial
                heapq.heappush(waiting, (price, block, stride))
