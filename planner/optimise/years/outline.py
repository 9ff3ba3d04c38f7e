"""A period whose mixes are too many to list: their counts are variables, held only to what any mix must supply.

That is a relaxation, so it bounds the cost. Units are added to its designs until they pass the exact check.
"""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from planner.arrays import Floats, Ints
from planner.model.limits import SearchLimitError
from planner.optimise.candidates.choices import least_amounts
from planner.optimise.candidates.mixes import Mixes
from planner.optimise.years.cases import Case
from planner.prices.rows import summed
from planner.rules import quotas
from planner.run import Run
from planner.scenario.deployment import Deployment, Design
from planner.scenario.errors import Fault
from planner.scenario.types import Scenario
from planner.search.problem import Total
from planner.search.solvers.choice import Solver
from planner.search.solvers.programme import Programme

_MOST_ADDED = 24


class Outline(Case):
    def __init__(self, scenario: Scenario, allowance: Fraction, solver: Solver, run: Run) -> None:
        super().__init__(scenario, allowance, solver, run)
        self._asked = {mixes: mixes.required.with_all_up.copy() for mixes in self._relaxation.lists.outline()}
        if not self._asked:
            raise SearchLimitError(Fault("no mix can be given in outline", ""))
        self._counts: dict[Mixes, list[int]] = {}
        self._lacked: dict[Mixes, Floats] | None = None
        """What had to be added to the last solution's mixes. None where that did not help."""

    def _add_candidates(self, programme: Programme) -> list[Total]:
        accounts, columns = self._accounts, [[total] for total in super()._add_candidates(programme)]
        for mixes, asked in self._asked.items():
            choice, gives = mixes.option.choice, mixes.required.gives
            enough = np.ceil(np.divide(asked, gives, out=np.zeros(gives.shape), where=gives > 0).max(axis=1))
            if shares := [quota.share.denominator for quota in choice.subsystem.quotas]:
                # Any larger mix holds one of a size that every share divides, and that keeps to the quotas too.
                enough[:] = enough.max() + math.lcm(*shares) if gives.all() else math.inf
            most = np.minimum(enough, mixes.most()).astype(int).tolist()
            self._counts[mixes] = own = [programme.add_variable(upper=each) for each in most]
            programme.add_row([(at, 1.0) for at in own], upper=choice.most)
            for each, amount in zip(gives.T.tolist(), asked.tolist(), strict=True):
                if amount > 0:
                    programme.add_cap(zip(own, np.negative(each).tolist(), strict=True), -amount)
            for room in quotas.room(*mixes.option.group).T.tolist():
                programme.add_row(list(zip(own, room, strict=True)), lower=0)
            for at, count, unit in zip(own, most, mixes.option.group.units, strict=True):
                for column, amount in zip(columns, least_amounts(accounts, choice, unit), strict=True):
                    column.append(Total([(at, float(amount * choice.multiple))], 0, amount * choice.multiple * count))
        running, *whole = map(summed, columns)
        for total, cap in zip(whole, accounts.caps.tolist(), strict=True):
            if total.most > cap:
                programme.add_cap(total.terms, cap - total.least + 0.5)
        return [running, *whole]

    def nearest(self, values: Sequence[float]) -> Design | None:
        """The solution's design, with those units added that do the most for their price."""
        rest, self._lacked = self._relaxation.table.deployments(self._rows(values)), None
        first = {mixes: np.array([round(values[at]) for at in own]) for mixes, own in self._counts.items()}
        if len(rest) + sum(len(mixes.option.choice.copies) for mixes in first) < len(self.scenario.subsystems):
            return None
        counts, check = first, self._relaxation.check
        for _ in range(_MOST_ADDED):
            if check.passes(design := _design(rest, counts), self._allowance):
                self._lacked = {mixes: (own - first[mixes]) @ mixes.required.gives for mixes, own in counts.items()}
                return design
            self._run.check()
            risk, gains = check.risk(design), []
            for mixes, own in counts.items():
                for at in np.flatnonzero(own).tolist() if own.sum() < mixes.option.choice.most else ():
                    more = counts | {mixes: own + (np.arange(len(own)) == at)}
                    if not quotas.are_kept(*mixes.option.group, more[mixes][None])[0]:
                        continue
                    gain = math.log((risk + 1e-300) / (check.risk(_design(rest, more)) + 1e-300))
                    gains.append((gain / (mixes.option.group.units[at].cost or 1), more))
            if not gains:
                break
            counts = max(gains, key=lambda each: each[0])[1]
        return None

    def tighten(self, values: Sequence[float]) -> bool:
        """Ask each mix for half of what it lacked. After that, the programme is no relaxation."""
        if self._cut_off(values):
            return True
        if self._lacked is None:
            raise SearchLimitError(Fault("no design was found near the mixes in outline", ""))
        for mixes, amounts in self._lacked.items():
            self._asked[mixes][1:] += amounts[1:] / 2
        is_lacking = any(amounts[1:].any() for amounts in self._lacked.values())
        self.is_relaxation &= not is_lacking
        return is_lacking


def _design(rest: dict[int, Deployment], counts: dict[Mixes, Ints]) -> Design:
    whole = rest | {
        index: mixes.option.deployment(own.tolist())
        for mixes, own in counts.items()
        for index in mixes.option.choice.copies
    }
    return tuple(whole[index] for index in range(len(whole)))
