"""A period whose mixes are too many to list: their counts are variables, held only to what any mix must supply,
with all up, without any one zone, and without any one unit that is down too often to be counted on.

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
from planner.prices.rows import add_switch, summed
from planner.rules import quotas
from planner.run import Run
from planner.scenario.deployment import Deployment, Design
from planner.scenario.errors import Fault
from planner.scenario.types import Scenario
from planner.search.problem import Total
from planner.search.solvers.choice import Solver
from planner.search.solvers.programme import Programme

_MOST_ADDED = 24
_MOST_SIZES = 4


class Outline(Case):
    def __init__(self, scenario: Scenario, allowance: Fraction, solver: Solver, run: Run) -> None:
        super().__init__(scenario, allowance, solver, run)
        self._extra = {mixes: 0 * mixes.required.with_all_up for mixes in self._relaxation.lists.outline()}
        """What each mix is asked for beyond its requirements."""
        if not self._extra:
            raise SearchLimitError(Fault("no mix can be given in outline", ""))
        self._counts: dict[Mixes, list[int]] = {}
        self._lacked: dict[Mixes, Floats] | None = None
        """What had to be added to the last solution's mixes. None where that did not help."""

    def _add_candidates(self, programme: Programme) -> list[Total]:
        accounts, columns = self._accounts, [[total] for total in super()._add_candidates(programme)]
        for mixes in self._extra:
            choice, units = mixes.option.choice, mixes.option.group.units
            own, by_zone = self._add_mix(programme, mixes)
            self._counts[mixes] = [total.terms[0][0] for total in own]
            lots = [(least_amounts(accounts, choice, unit), total) for unit, total in zip(units, own, strict=True)]
            if by_zone and accounts.by_site and not choice.copies[1:] and choice.subsystem.placement == "even":
                placed = zip(choice.subsystem.spread, by_zone, strict=True)
                lots = [
                    (accounts.amounts(u, zone), n) for zone, held in placed for u, n in zip(units, held, strict=True)
                ]
            for amounts, total in lots:
                for column, each in zip(columns, (amount * choice.multiple for amount in amounts), strict=True):
                    if each:
                        column.append(Total([(at, sign * each) for at, sign in total.terms], 0, each * total.most))
        running, *whole = map(summed, columns)
        for total, cap in zip(whole, accounts.caps.tolist(), strict=True):
            if total.most > cap:
                programme.add_cap(total.terms, cap - total.least + 0.5)
        return [running, *whole]

    def _add_mix(self, programme: Programme, mixes: Mixes) -> tuple[list[Total], list[list[Total]]]:
        """The count of each class; and the same in each zone, where they are told apart."""
        choice, required, extra = mixes.option.choice, mixes.required, self._extra[mixes]
        gives, zones = required.gives, len(choice.subsystem.spread)
        # No class needs more units than keep every row by themselves. A round of the zones less moves no other unit.
        asked = (
            np.vstack([required.with_all_up, *map(list, required.after_failures)]).max(axis=0)
            + extra
            + gives.max(axis=0)
        )
        enough = np.ceil(np.divide(asked, gives, out=np.zeros(gives.shape), where=gives > 0).max(axis=1)) + 2 * zones
        if shares := [quota.share.denominator for quota in choice.subsystem.quotas]:
            # Any larger mix holds one of a size that every share divides, and that keeps to the quotas too.
            enough[:], zones = enough.max() + math.lcm(*shares) if gives.all() else math.inf, 0
        most = np.minimum(enough, mixes.most()).astype(int).tolist()
        own = [Total([(programme.add_variable(upper=each), 1.0)], 0, each) for each in most]
        programme.add_row(summed(own).terms, upper=choice.most)
        for room in quotas.room(*mixes.option.group).T.tolist():
            programme.add_row([(total.terms[0][0], each) for total, each in zip(own, room, strict=True)], lower=0)
        _supply(programme, own, gives, required.with_all_up + extra)
        by_zone = _dealt(programme, own, zones) if zones > 1 else []
        for lost in range(len(by_zone)) if required.without_a_zone.any() else ():
            left = [summed([held[at] for zone, held in enumerate(by_zone) if zone != lost]) for at in range(len(own))]
            _supply(programme, left, gives, required.without_a_zone + extra)
        for amounts, chance in required.after_failures.items() if not required.without_a_zone.any() else ():
            for at in np.flatnonzero(required.failure * required.independent[0] * required.independent[1:] > chance):
                less_one = own[at]._replace(terms=[*own[at].terms, (add_switch(programme, [own[at]], "used"), -1.0)])
                _supply(programme, [*own[:at], less_one, *own[at + 1 :]], gives, np.array(amounts) + extra)
        return own, by_zone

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
            self._extra[mixes][1:] += amounts[1:] / 2
        is_lacking = any(amounts[1:].any() for amounts in self._lacked.values())
        self.is_relaxation &= not is_lacking
        return is_lacking


def _supply(programme: Programme, counts: list[Total], gives: Floats, amounts: Floats) -> None:
    """Whole units must give these amounts. Rows that are rounded to a size of unit rule out fractions of one."""
    for each, amount in zip(gives.T, amounts.tolist(), strict=True):
        sizes = np.unique(each[each > 0]) if amount > 0 else ()
        rows = [(np.ceil(each / size), math.ceil(amount / size)) for size in sizes[:: len(sizes) // _MOST_SIZES + 1]]
        for weights, least in [(each, amount), *rows] if amount > 0 else ():
            pairs = zip(counts, np.minimum(weights, least).tolist(), strict=True)
            programme.add_cap([(at, -sign * weight) for total, weight in pairs for at, sign in total.terms], -least)


def _dealt(programme: Programme, counts: list[Total], zones: int) -> list[list[Total]]:
    """[zone][class], as units are dealt in turn: after each class, no zone leads the one before it, or lags by two."""
    shares = [math.ceil(each.most / zones) for each in counts]
    by_zone = [[Total([(programme.add_variable(upper=n), 1.0)], 0, n) for n in shares] for _ in range(zones)]
    for at, count in enumerate(counts):
        programme.add_row([*summed([own[at] for own in by_zone]).terms, (count.terms[0][0], -1.0)], lower=0, upper=0)
        so_far = [summed(own[: at + 1]).terms for own in by_zone]
        for first, second, least in (*((z, z + 1, 0) for z in range(zones - 1)), (-1, 0, -1)):
            programme.add_row([*so_far[first], *((each, -1.0) for each, _ in so_far[second])], lower=least)
    return by_zone


def _design(rest: dict[int, Deployment], counts: dict[Mixes, Ints]) -> Design:
    whole = rest | {
        index: mixes.option.deployment(own.tolist())
        for mixes, own in counts.items()
        for index in mixes.option.choice.copies
    }
    return tuple(whole[index] for index in range(len(whole)))
