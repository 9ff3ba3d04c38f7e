"""Which zones are down together, and how likely that is.

States are built up by independent events: each zone's own failure, each region's, and last the closing of one zone for
work. Zones that are alike share a state whichever of them are down. The steps are kept, so that the chances can be
worked out again in any kind of number.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial
from typing import NamedTuple, TypeAlias

import numpy as np

from planner.features import meaning
from planner.features.form import Condition
from planner.rules.groups import unit_failure
from planner.scenario.types import ONE, ZERO, Reliability, Scenario
from planner.scenario.variants import watched_part
from planner.system.arithmetic import FLOAT, Arithmetic, Array, Number

Chance: TypeAlias = Callable[[Reliability], Number]
"""That a zone or region is down: a number, or an array of them."""


class Alike(NamedTuple):
    """Zones that a design does not tell apart, and the rising windows of time in which they are seen."""

    zones: tuple[int, ...]
    windows: tuple[Fraction, ...] = (ZERO,)


@dataclass(frozen=True, slots=True)
class GivenEarlier(Reliability):
    """The chance that a part is down in one window if it is not in an earlier one."""

    views: tuple[Reliability, ...] = ()
    """The part in the earlier window, and in this one."""


class _Step(NamedTuple):
    """Each state's chance is a sum of earlier states' chances, each times the chance of an outcome."""

    source: Array
    outcome: Array
    target: Array
    chances: Callable[[Chance], list[Number]]


@dataclass(frozen=True, slots=True)
class ZoneStates:
    """Ways for zones to be up or down. `up[state, zone]` is 1 or 0."""

    up: Array
    up_over: Mapping[Fraction, Array] = field(default_factory=dict)
    """The same in other windows of time, as `Watched` has them."""
    steps: tuple[_Step, ...] | None = None
    """None: the states were chosen, and count as equally likely."""
    is_complete: bool = True
    dropped: float = 0.0
    """The chance of the states that are left out."""
    is_full: bool = False
    """Whether some were left out for want of room."""
    told_apart: frozenset[int] = frozenset()
    """The zones that share their states with no other."""
    shared: tuple[tuple[Condition, Array], ...] = ()
    """What else the subsystems share, each with its own state in every one of these."""
    outcomes: Mapping[tuple[str, int | None], Array] = field(default_factory=dict)
    """By pool and site, how many hosts are out in every one of these."""

    def __len__(self) -> int:
        return len(self.up)

    def under(self, conditions: Iterable[Condition]) -> "ZoneStates":
        """Each state once for each joint state of these conditions."""
        found = self
        for condition in conditions:
            source, outcome = np.divmod(np.arange(len(found) * len(condition.chances)), len(condition.chances))
            found = found._followed_by(source, outcome, partial(_chances_of, condition.chances))
            found = replace(found, shared=(*found.shared, (condition, outcome)))
        return found

    def with_outcomes(
        self,
        key: tuple[str, int | None],
        chances: Callable[[Chance], list[Number]],
        chance: Chance,
        least: float,
        most: int,
    ) -> "ZoneStates":
        """Each state with each outcome of one more event, but for the least likely."""
        weights = np.outer(self.chances(chance), chances(chance))
        kept = weights >= min(max(least, np.sort(weights, axis=None)[-most:][0]), weights.max())
        source, outcome = np.nonzero(kept)
        found = self._followed_by(source, outcome, chances)
        dropped, is_complete = self.dropped + float(weights[~kept].sum()), self.is_complete and not weights[~kept].any()
        return replace(found, outcomes={**found.outcomes, key: outcome}, dropped=dropped, is_complete=is_complete)

    def _followed_by(self, source: Array, outcome: Array, chances: Callable[[Chance], list[Number]]) -> "ZoneStates":
        return replace(
            self,
            up=self.up[source],
            up_over={window: up[source] for window, up in self.up_over.items()},
            steps=(*(self.steps or ()), _Step(source, outcome, np.arange(len(source)), chances)),
            shared=tuple((other, own[source]) for other, own in self.shared),
            outcomes={key: own[source] for key, own in self.outcomes.items()},
        )

    def up_in(self, window: Fraction) -> Array:
        return self.up_over.get(window, self.up)

    def chances(self, chance: Chance) -> Array:
        """Indexed by state, and then as the chance of one zone is."""
        if self.steps is None:
            return np.array([chance(Reliability(Fraction(1, len(self))))] * len(self))
        weights = np.array([chance(Reliability(ONE))])
        for step in self.steps:
            parts = weights[step.source] * np.array(step.chances(chance))[step.outcome]
            weights = np.zeros((step.target.max() + 1, *parts.shape[1:]), parts.dtype)
            np.add.at(weights, step.target, parts)
        return weights


def chance_in(scenario: Scenario, arithmetic: Arithmetic) -> Chance:
    """The scenario's own chances."""
    return lambda reliability: arithmetic.of(unit_failure(reliability, scenario.mission))


def count_states(groups: Sequence[Alike]) -> int:
    """An upper bound."""
    return math.prod(math.comb(len(zones) + len(windows), len(windows)) for zones, windows in groups)


def likely_states(scenario: Scenario, groups: Sequence[Alike], least: float = 0.0, most: int = 1 << 62) -> ZoneStates:
    """The states of these zones, without those less likely than `least`, and no more than `most` of them."""
    return _Builder(scenario, groups, least, most).states()


class _Builder:
    """`_down[state, group, window]` counts the zones that are down in this window, and so in all later ones."""

    def __init__(self, scenario: Scenario, groups: Sequence[Alike], least: float, most: int) -> None:
        self._scenario, self._groups, self._least, self._most = scenario, groups, least, most
        self._windows = sorted({ZERO, *(window for group in groups for window in group.windows)})
        self._down = np.zeros((1, len(groups), len(self._windows)), dtype=np.int16)
        self._weights: Array = np.ones(1)
        self._chance = chance_in(scenario, FLOAT)
        self._steps: list[_Step] = []
        self._is_complete, self._dropped, self._is_full = True, 0.0, False

    def states(self) -> ZoneStates:
        zones = [self._scenario.zones[group.zones[0]] for group in self._groups]
        for at, zone in enumerate(zones):
            self._fail_zones(at, zone.reliability)
        for region in sorted({zone.region for zone in zones if zone.region is not None}):
            within = [at for at, zone in enumerate(zones) if zone.region == region]
            self._fail_region(within, self._scenario.regions[region].reliability)
        self._close_a_zone()
        up = np.ones((len(self._windows), len(self._down), len(self._scenario.zones)), dtype=np.int8)
        for at, group in enumerate(self._groups):
            up[:, :, group.zones] = np.arange(len(group.zones)) >= self._down[:, at].T[:, :, None]
        by_window = dict(zip(self._windows, up, strict=True))
        alone = frozenset(group.zones[0] for group in self._groups if len(group.zones) == 1)
        left_out = (self._is_complete, self._dropped, self._is_full)
        return ZoneStates(by_window[ZERO], by_window, tuple(self._steps), *left_out, alone)

    def _fail_zones(self, at: int, reliability: Reliability) -> None:
        """Window by window, a binomial number of those that are still up."""
        group = self._groups[at]
        for window, rates in self._given_earlier(reliability, group.windows):
            column, failure = self._windows.index(window), unit_failure(rates, self._scenario.mission)
            left = len(group.zones) - self._down[:, at, column]
            tries = np.unique(left).tolist()
            outcomes = np.array([(n, hit) for n in tries for hit in _possible_hits(n, failure)])
            source, outcome = np.nonzero(left[:, None] == outcomes[:, 0])
            source, outcome = self._likely(source, outcome, chances := partial(_binomials, rates, outcomes.tolist()))
            down = self._down[source]
            down[:, at, column:] += outcomes[outcome, 1, None].astype(np.int16)
            self._advance(source, outcome, chances, down, np.arange(len(source)))

    def _fail_region(self, within: list[int], reliability: Reliability) -> None:
        windows = sorted({window for at in within for window in self._groups[at].windows})
        # Whether it is down in a window matters only if it is not in an earlier one, where all its zones are already.
        for window, rates in self._given_earlier(reliability, windows):
            hits = _possible_hits(1, unit_failure(rates, self._scenario.mission))
            source, outcome = (each.ravel() for each in np.indices((len(self._down), len(hits))))
            source, outcome = self._likely(
                source, outcome, chances := partial(_binomials, rates, [(1, h) for h in hits])
            )
            down, struck = self._down[source], np.array(hits)[outcome] == 1
            for at in within:
                down[struck, at, self._first_column(at, window) :] = len(self._groups[at].zones)
            self._advance(source, outcome, chances, *_distinct(down))

    def _close_a_zone(self) -> None:
        """The closed zone is any of its group: one that is up in all windows, or down from one of them on."""
        closings = []
        for at, group in enumerate(self._groups):
            shares = [ZERO, *(meaning.closed_share(self._scenario, group.zones[0], window) for window in group.windows)]
            for window, before, share in zip(group.windows, shares, shares[1:], strict=False):
                if share > before:
                    closings.append((at, self._windows.index(window), share - before))
        if not closings:
            return
        total = sum((share * len(self._groups[at].zones) for at, _, share in closings), ZERO)
        outcomes, sources, picks = [(0, 0, 0, max(1 - total, ZERO))], [np.arange(len(self._down))], [0]
        for at, column, share in closings:
            counts = np.diff(self._down[:, at], prepend=0, append=len(self._groups[at].zones))
            for was in range(counts.shape[1]):
                for count in filter(None, np.unique(counts[:, was]).tolist()):
                    picks.append(len(outcomes))
                    sources.append(np.flatnonzero(counts[:, was] == count))
                    outcomes.append((at, column, was, share * count / max(total, ONE)))
        chances = partial(_chances_of, [Reliability(share) for *_, share in outcomes])
        source, outcome = self._likely(np.concatenate(sources), np.repeat(picks, list(map(len, sources))), chances)
        down = self._down[source]
        for pick, (at, column, was, _) in enumerate(outcomes):
            down[outcome == pick, at, column:was] += 1
        self._advance(source, outcome, chances, *_distinct(down))

    def _first_column(self, at: int, window: Fraction) -> int:
        """That of the first window from this one on in which the group is seen."""
        later = [each for each in self._groups[at].windows if each >= window]
        return self._windows.index(later[0]) if later else len(self._windows)

    def _given_earlier(
        self, reliability: Reliability, windows: Sequence[Fraction]
    ) -> Iterator[tuple[Fraction, Reliability]]:
        """For each window, how it is down then if it is not in the one before."""
        before, earlier = ZERO, reliability
        for window in windows:
            rates = watched_part(reliability, window)
            failure = max(unit_failure(rates, self._scenario.mission), before)
            if before < 1 and failure > before:
                rise = (failure - before) / (1 - before)
                yield window, GivenEarlier(rise, views=(earlier, rates)) if before else rates
                earlier = rates
            before = failure

    def _likely(self, source: Array, outcome: Array, chances: Callable[[Chance], list[Number]]) -> tuple[Array, Array]:
        weights = self._weights[source] * np.array(chances(self._chance))[outcome]
        kept = weights >= self._least
        if kept.sum() > self._most or not kept.any():
            kept[:], self._is_full = False, True
            kept[np.argsort(-weights, kind="stable")[: self._most]] = True
        self._is_complete &= bool(kept.all())
        self._dropped += float(weights[~kept].sum())
        return source[kept], outcome[kept]

    def _advance(
        self, source: Array, outcome: Array, chances: Callable[[Chance], list[Number]], down: Array, target: Array
    ) -> None:
        self._weights = np.bincount(target, self._weights[source] * np.array(chances(self._chance))[outcome])
        self._down = down
        self._steps.append(_Step(source, outcome, target, chances))


def _possible_hits(tries: int, failure: Fraction) -> Sequence[int]:
    return [tries] if failure == 1 else range(tries + 1)


def _binomials(rates: Reliability, outcomes: Sequence[Sequence[int]], chance: Chance) -> list[Number]:
    down, one = chance(rates), chance(Reliability(ONE))

    def power(base: Number, exponent: int) -> Number:
        return base**exponent if exponent else one

    # The power is taken in two halves, as the whole can underflow where the result does not.
    return [
        _ways(tries, hits, one) * power(down, hits // 2) * power(down, hits - hits // 2) * power(1 - down, tries - hits)
        for tries, hits in outcomes
    ]


def _ways(tries: int, hits: int, one: Number) -> Number:
    ways = math.comb(tries, hits)
    return float(ways) if isinstance(one, np.ndarray) else ways


def _chances_of(parts: Sequence[Reliability], chance: Chance) -> list[Number]:
    return list(map(chance, parts))


def _distinct(down: Array) -> tuple[Array, Array]:
    rows = np.ascontiguousarray(down.reshape(len(down), -1))
    _, first, which = np.unique(rows.view(f"V{rows[0].nbytes}").ravel(), return_index=True, return_inverse=True)
    return down[first], which
