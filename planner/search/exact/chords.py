"""A case: a core with a range for each condition's hazard. Its chords, and how to narrow or split it."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from planner.arrays import Bools, Floats
from planner.search.core import Core
from planner.search.exact.lagrange import most_hazard
from planner.search.goals import chance_of
from planner.search.problem import Blocks
from planner.search.query import RISK_RESOLUTION, Pick, Query

CERTAIN = 30.0
"""From this hazard on, a block as good as certainly falls short."""
_EXCHANGE_RATES = (0.03, 0.3, 3.0)
_TRIED_QUANTILES = np.linspace(0.05, 0.95, 7)


class Chords:
    """The chord of 1 − exp(−hazard) over each range. It lies below the curve there, and meets it at both ends.

    A candidate that is certain to fall short would stretch the range without end. It counts as its block's worst
    other candidate instead, plus a share of the rest of the way to certainty; the blocks' shares add up to one.
    """

    def __init__(self, case: Core, query: Query) -> None:
        self.case, self._query = case, query
        self._weights, certain = case.minorant.weights, case.hazard >= CERTAIN
        finite = np.where(certain, 0.0, case.hazard)
        worst = case.most(finite)
        self._finite = worst.sum(axis=0) * (1 + 1e-9)
        reachable = np.where(certain.any(axis=0), np.inf, self._finite)
        self._high = np.minimum(np.minimum(case.high, reachable), most_hazard(case.minorant, query))
        self._low = np.minimum(np.where(case.low > self._finite, np.maximum(case.low, CERTAIN), case.low), self._high)
        end = np.maximum(np.minimum(self._high, self._finite), self._low * (1 + 1e-9) + 1e-300)
        self._width = end - self._low
        self._slopes = np.exp(-self._low) * -np.expm1(-self._width) / self._width
        self._intercepts = -np.expm1(-self._low) - self._slopes * self._low
        self._rest = np.where(self._high >= CERTAIN, np.maximum(np.exp(-end) - np.exp(-CERTAIN), 0), 0)
        self._terms = finite * self._slopes
        if certain.any():
            stand_in = worst * self._slopes + _shares(case, certain) * self._rest
            self._terms += certain * stand_in[case.block]

    def relaxation(self) -> Core | None:
        """The case with one linear row of risk, which no plan in the ranges falls below."""
        constant = self.case.minorant.constant + float(self._intercepts @ self._weights)
        return self.case.linear(self._terms @ self._weights, constant).within(self._query)

    def errors(self, pick: Pick) -> Floats:
        """By condition, how much of this plan's risk the relaxation leaves out."""
        case, positions = self.case, self.case.positions(pick)
        hazard = np.clip(case.hazard[positions].sum(axis=0), self._low, self._high)
        chances, least = chance_of(hazard), chance_of(self._low)
        modelled = np.maximum(self._intercepts + self._terms[positions].sum(axis=0), least)
        errors = self._weights * np.maximum(chances - modelled, 0)
        if case.goals.only is None:
            # A network's slopes are steeper at this plan than they are at the low end of the case.
            steeper = case.goals.below(hazard, hazard, hazard).weights - self._weights
            errors += np.maximum(steeper, 0) * (chances - least)
        return np.asarray(errors)

    def worst_error(self) -> float:
        """About the most that they leave out of any plan's risk."""
        along = np.minimum(self._width / 2, 3)
        return float((np.exp(-self._low) * -np.expm1(-along) - self._slopes * along + self._rest) @ self._weights)

    def narrowed(self, reduced: Floats, gap: float) -> "Chords | None":
        """Only the candidates within the gap, and only the hazards that their reduced costs can pay for together."""
        near = reduced <= gap
        case, kept = self.case, Blocks(self.case.block[near])
        price, hazard = reduced[near, None] / (gap or 1), case.hazard[near]
        low, high, capped = self._low, self._high, np.minimum(hazard, CERTAIN)
        for rate in _EXCHANGE_RATES:
            worth = rate * np.clip(self._high - self._low, 1e-300, CERTAIN)
            paid = price * worth
            low = np.maximum(low, (kept.least(capped + paid).sum(axis=0) - worth) * (1 - 1e-9))
            high = np.minimum(high, (kept.most(hazard - paid).sum(axis=0) + worth) * (1 + 1e-9))
        smaller = None if (low > high).any() else replace(case, low=low, high=high).keeping(near)
        return None if smaller is None else Chords(smaller, self._query)

    def split(self, pick: Pick) -> Iterator[Core]:
        """Parts that between them hold every plan of the case, and are each less wrong about this one."""
        case, errors = self.case, self.errors(pick)
        is_inside = len(case.positions(pick)) == len(case.starts)
        if is_inside and errors.sum() > RISK_RESOLUTION * self._query.max_risk / 10:
            condition, better, worse = self._most_telling(errors)
            below, above = self._cut(condition, pick)
            makes_progress = below < self._high[condition] and above > self._low[condition]
            if makes_progress and errors[better | worse].sum() > errors.sum() * min(1 / len(case.starts), 0.1):
                yield replace(case, high=np.where(better, np.minimum(case.high, below), case.high))
                yield replace(case, low=np.where(worse, np.maximum(case.low, above), case.low))
                return
        yield from self._halves_of_a_block(errors)

    def _most_telling(self, errors: Floats) -> tuple[int, Bools, Bools]:
        """The condition to split, with those that are always better and always worse, whose ranges it cuts too."""
        hazard, so_far = self.case.hazard, np.cumsum(errors)
        tried = {int(errors.argmax()), *np.searchsorted(so_far, so_far[-1] * _TRIED_QUANTILES).tolist()}

        def relations(condition: int) -> tuple[int, Bools, Bools]:
            excess = hazard - hazard[:, [condition]]
            return condition, excess.max(axis=0) <= 0, excess.min(axis=0) >= 0

        return max(map(relations, sorted(tried)), key=lambda found: errors[found[1]].sum() * errors[found[2]].sum())

    def _cut(self, condition: int, pick: Pick) -> tuple[float, float]:
        """Where the lower part ends and the upper begins: first between serving and giving up, then at the plan."""
        if max(self._finite[condition], self._low[condition]) < CERTAIN <= self._high[condition]:
            return float(self._finite[condition]), CERTAIN
        at = min(float(self.case.hazard[self.case.positions(pick), condition].sum()), CERTAIN - 1)
        return at, at

    def _halves_of_a_block(self, errors: Floats) -> Iterator[Core]:
        """Where no condition is to blame, halve the candidates of the block that leaves the most in doubt."""
        case = self.case
        if not len(case.rows):
            yield case
            return
        doubt = -np.expm1(-case.hazard) @ (errors if errors.any() else self._weights + 1e-300)
        own = case.members[int((case.most(doubt) - case.least(doubt)).argmax())]
        for dropped in np.array_split(own.start + np.argsort(doubt[own], kind="stable"), 2):
            if (part := case.keeping(~np.isin(np.arange(len(case.rows)), dropped))) is not None:
                yield part


def _shares(case: Core, certain: Bools) -> Floats:
    """[block, condition]: in proportion to what the block saves by giving the condition up. Any shares are valid."""
    cost = case.cost.astype(float)[:, None]
    to_serve = case.least(np.where(certain, cost.max(), cost))
    saved = np.where(case.most(certain), to_serve + 1, 0)
    return np.asarray(saved / np.maximum(saved.sum(axis=0), 1))
