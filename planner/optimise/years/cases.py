"""One period's candidates in a schedule's programme: a relaxation that is tightened wherever it flatters a solution."""

from collections.abc import Hashable, Sequence
from fractions import Fraction

import numpy as np

from planner.arrays import Ints
from planner.optimise.goals import Cheapest
from planner.optimise.relaxation import Relaxation
from planner.optimise.years.orders import RUNNING, Needs
from planner.prices.accounts import Accounts
from planner.prices.charges import rooms
from planner.prices.rows import add_enclosures, summed
from planner.prices.spares import add_spares
from planner.run import Run
from planner.scenario.deployment import Design
from planner.scenario.types import Scenario
from planner.search.core import Core
from planner.search.first_plans import mended
from planner.search.problem import Total
from planner.search.programme.choices import Choices
from planner.search.programme.merging import merged
from planner.search.programme.network_cuts import NetworkCuts, series_below
from planner.search.solvers.choice import Solver
from planner.search.solvers.programme import Conditional, Programme


class Case:
    """A period has one case, until a feature that spans the whole design splits it."""

    is_relaxation = True

    def __init__(self, scenario: Scenario, allowance: Fraction, solver: Solver, run: Run) -> None:
        self.scenario, self._allowance, self._run = scenario, allowance, run
        self._accounts = Accounts(scenario, pool_all=True)
        self._relaxation = Relaxation(scenario, Cheapest(allowance), solver, run, self._accounts, is_alone=False)
        self._query = Cheapest(allowance).query(self._accounts.ceiling)
        self._shares = [run.settings.first_merged_share_in_a_schedule, *run.settings.merged_shares]
        self._whole: Core | None = None

    def has_designs(self) -> bool:
        """List the candidates, if the table has changed."""
        if self._whole is None and self._relaxation.built is not None:
            self._whole = whole = Core.of(self._relaxation.table.problem).within(self._query)
            if whole is not None:
                is_series = whole.goals.are_series
                self._core = merged(whole, self._query, self._shares[0], self._run) if is_series else whole
                self._too_risky: list[Ints] = []
                self._network_cuts = NetworkCuts(self._core, self._query, self._run)
                self._passed: set[bytes] = set()
        return self._whole is not None

    def formulate(self, whole: Programme, switch: int) -> Needs:
        """Its rows hold, and its totals are above zero, only where the switch is 1."""
        programme, accounts, scenario = Conditional.on(whole, switch), self._accounts, self.scenario
        running, *totals = self._add_candidates(programme)
        step = float(accounts.money(1))
        costs = [(at, each * step) for at, each in (*running.terms, (switch, running.least))]
        needs: dict[Hashable, Total] = {}
        for name in dict.fromkeys(unit.name for unit in accounts.pooled):
            own = (unit for unit in accounts.pooled if unit.name == name)
            levels = [(unit, totals[accounts.columns["deployed", name, unit.level]]) for unit in own]
            needs["class", name] = summed([*(total for _, total in levels), add_spares(programme, levels, name)])
        for kind in scenario.enclosures:
            sites = [[(totals[column], holds) for column, holds in site] for site in rooms(accounts, kind)]
            needs["enclosure", kind.name] = used = add_enclosures(programme, sites, kind.name)
            costs += [(at, float(kind.running_cost * (scenario.horizon or 0))) for at, _ in used.terms]
        for index, zone in enumerate(scenario.zones):
            if zone.fixed_cost:
                total = totals[accounts.columns["zone", index]]
                needs["zone", zone.name] = Total([], 1, 1) if total.least else total
        needs = {key: Total([*each.terms, (switch, each.least)], 0, each.most) for key, each in needs.items()}
        return needs | {RUNNING: Total(costs, 0, 0)}

    def nearest(self, values: Sequence[float]) -> Design | None:
        """The solution's design, or one that differs in one block, if the table lets it pass."""
        whole, table = self._whole, self._relaxation.table
        assert whole is not None
        positions = np.flatnonzero(np.isin(whole.rows, self._rows(values)))
        pick = self._query.better(None, whole.pick(positions)) or mended(whole, self._query, positions)
        return None if pick is None or table.is_bound[pick.rows].any() else table.design(pick.rows)

    def tighten(self, values: Sequence[float]) -> bool:
        """Rule out the solution's design unless it is real and meets the goal exactly. False if it stands."""
        whole, rows = self._whole, self._rows(values)
        assert whole is not None
        if rows.tobytes() in self._passed:
            return False
        if self._cut_off(values):
            return True
        if self._query.better(None, whole.pick(np.flatnonzero(np.isin(whole.rows, rows)))) is None:
            self._shares.pop(0)
        elif again := self._relaxation.objection(rows, self._query, self._allowance):
            self._query = again
        else:
            self._passed.add(rows.tobytes())
            return False
        self._whole = None
        return True

    def _add_candidates(self, programme: Programme) -> list[Total]:
        """The running cost, and then each column of the accounts."""
        core = self._core
        self._choices = choices = Choices(programme, series_below(core), self._query)
        choices.add_cuts_at(core.first_least(core.cost))
        for positions in self._too_risky:
            choices.add_cuts_at(positions)
            choices.rule_out(positions, self._query)
        self._network_cuts.add_to(programme, choices)
        return [Total(choices.terms(core.cost), core.base_cost, 0), *choices.totals]

    def _rows(self, values: Sequence[float]) -> Ints:
        return np.append(self._core.settled, self._core.rows[self._choices.positions(values)])

    def _cut_off(self, values: Sequence[float]) -> bool:
        """The rows only bound the risk from below, so a solution may be too risky even by the table."""
        positions = self._choices.positions(values)
        if self._query.better(None, self._core.pick(positions)) is not None:
            return False
        if not self._network_cuts.rule_out(positions):
            self._too_risky.append(positions)
        return True
