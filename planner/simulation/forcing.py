"""Rare events through time: histories that are made to be in a chosen state at one moment, the anchor.

By Campbell's formula, a sum over the failures that a history happens to hold equals an integral over failures that are
put into it, each weighted by the failure rate at its time. So failures are placed shortly before the anchor and held
past it. A history that then is not in the chosen state gets no weight, which makes the states a partition.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from planner.simulation.arrays import Flags, Floats, Ints, Random
from planner.simulation.groups import DOWN, Group
from planner.simulation.laws import Clock
from planner.simulation.lockstep import History
from planner.simulation.outages import Outages
from planner.simulation.proposal import Choice
from planner.simulation.scripts import Event, Script
from planner.simulation.stocks import Stock
from planner.simulation.strata import log_factorials, strata_of
from planner.simulation.variants import Variant

_FORCED_SHARE = 0.3
"""Of the samples, at most this share would be in a forced state anyway. Likelier states are left to chance."""
_SURPRISE = 0.01
_SHORTER_LEADS = ((1.0, 0.75), (1 / 8, 0.15), (1 / 64, 0.07), (1 / 512, 0.03))
"""(factor on the time from a forced failure to the anchor, its chance). Under a mission the briefest outage counts in
full, so failures that come just before the anchor are drawn more often."""
_SHARE_OF_BRIEF_LEADS = 0.35


@dataclass(frozen=True)
class Consequences:
    """What a block's failures can start elsewhere, and so which of them importance sampling must look for."""

    brief: tuple[float, ...] = ()
    """The lengths of take-overs and cut-overs."""
    longest: float = 0.0
    """Of the take-overs that a zone or region causes, which can outlast its own outage."""


@dataclass(frozen=True)
class Forced:
    script: Script
    earliest: Floats
    """For each row, its first forced failure."""
    density: Floats
    """Of drawing each row's script."""


class Forcing:
    """The strata of one shard, zone or region. The first stands for all the states that are left to chance."""

    def __init__(
        self,
        variants: tuple[Variant, ...],
        group: Group | None,
        copies: int,
        mission: float | None,
        prior_share: float,
        consequences: Consequences,
    ) -> None:
        self._variants, self._mission = variants, mission
        self._brief_outages = sorted({min(consequences.brief), max(consequences.brief)}) if consequences.brief else []
        self._aftermath = min(consequences.longest, mission or math.inf)
        exposure = 1.0
        if group and group.has_roles:
            exposure -= (1 - group.fewest_serving / group.units) * (1 - float(group.subsystem.standby))
        strata = strata_of(variants, group, exposure)
        width = strata.failed.shape[1]
        usual = np.zeros((len(variants), width), dtype=np.int64)
        for row, variant in zip(usual, variants, strict=True):
            row[: len(variant.kinds)] = [int(kind.parts * kind.clock.chance * exposure) for kind in variant.kinds]
        extra = np.maximum(strata.failed - usual[strata.variant], 0)
        rarest = np.argsort(strata.chance, kind="stable")
        rarest = rarest[extra[rarest].any(axis=1)]
        rare = rarest[np.cumsum(strata.chance[rarest]) * copies <= _FORCED_SHARE * min(prior_share, 0.5)]
        take_overs = _take_overs(variants, group, mission) if group else _aftermath(variants[0], self._aftermath)
        nothing = np.zeros((1 + len(take_overs), width), dtype=np.int64)
        self.variant = np.array([0, *(each.variant for each in take_overs), *strata.variant[rare]])
        self._take_overs = take_overs
        self._failed = np.concatenate([nothing, strata.failed[rare]])
        self._forced = np.concatenate([nothing, extra[rare]])
        self.is_planned = self._forced[:, -1] > 0
        """For each stratum, whether a planned outage is made to cover the anchor."""
        self._rare = {(int(variant), *failed) for variant, failed in self._states()}
        chance = np.array([0, *(each.chance for each in take_overs), *strata.chance[rare]])
        chance[0] = 1 - chance.sum()
        level = np.hstack(
            [strata.level[:, :1], np.full((len(strata.level), len(take_overs)), DOWN), strata.level[:, rare]]
        )
        self.choice = Choice(chance, level, copies, prior_share)
        queue = math.ceil(group.units / group.crews) if group and group.crews else 1
        clocks = group.clocks if group else ()
        wait = max((it.stock.lead_time / it.repair.mean for it in clocks if it.stock and it.repair), default=0.0)
        for_a_spare = (queue + wait) / 1.5 ** np.arange(7 if wait else 0)
        self._stretches = np.append(2.0 ** np.arange((queue - 1).bit_length() + 1), for_a_spare[for_a_spare > 1])
        """Factors on the lead of all of a row's failures, since waiting for a crew or a spare takes longer."""

    def force(self, variant: Variant, stratum: Ints, anchor: Floats, random: Random) -> Forced:
        """Scripts for rows that all have this variant."""
        rows = len(stratum)
        stretch = random.choice(self._stretches, rows)
        density = np.ones((len(self._stretches), rows))
        found: list[tuple[Ints, Floats, int, int]] = []
        for index, kind in enumerate(variant.kinds):
            row = np.repeat(np.arange(rows), self._forced[stratum, index])
            if len(row):
                lead, each = self._lead(kind.clock, anchor[row], stretch[row], random)
                for product, factors in zip(density, each, strict=True):
                    np.multiply.at(product, row, factors)
                found.append((row, lead, Event.FAILURE, index))
        for index, take_over in enumerate(self._take_overs, 1):
            row = np.flatnonzero(stratum == index)
            span = np.minimum(take_over.hours, np.inf if self._mission is None else anchor[row])
            density[:, row] = 1 / span
            found.append((row, span * random.random(len(row)), take_over.event, 0))
        if variant.calendar:
            density[:, self.is_planned[stratum]] /= variant.calendar.share
        row = np.concatenate([stratum[:0], *(each[0] for each in found)])
        time = anchor[row] - np.concatenate([anchor[:0], *(each[1] for each in found)])
        event, what = (np.repeat([each[at] for each in found], [len(each[0]) for each in found]) for at in (2, 3))
        earliest = anchor.copy()
        np.minimum.at(earliest, row, time)
        return Forced(Script(row, time, event.astype(np.int64), what.astype(np.int64)), earliest, density.mean(axis=0))

    def weigh(
        self,
        index: int,
        stratum: Ints,
        anchor: Floats,
        history: History,
        planned: Outages,
        backlogs: Mapping[Stock, Floats],
    ) -> Floats:
        """The weights of rows of one variant, before the densities of their scripts and histories are applied."""
        variant, rows, width = self._variants[index], len(stratum), self._failed.shape[1]
        down, take_overs = history.parts.covering(anchor), history.take_overs.covering(anchor)
        failed = np.bincount(down.row * width + variant.kind_of_part[down.what], minlength=rows * width)
        failed = failed.reshape(rows, width)
        failed[planned.covering(anchor).row, -1] = 1
        under_way = np.bincount(take_overs.row[take_overs.what == 1], minlength=rows)
        if self._aftermath:
            recent = replace(history.parts, end=history.parts.start + self._aftermath).covering(anchor)
            under_way = np.bincount(recent.row, minlength=rows) * ~failed.any(axis=1)
        weight = np.where(under_way == 0, 1.0, 0.0)
        is_surprise = self._is_surprise(variant, failed, backlogs) if backlogs else True
        natural = np.flatnonzero((stratum == 0) & failed.any(axis=1) & is_surprise)
        states, which = np.unique(failed[natural], axis=0, return_inverse=True)
        is_rare = np.array([(index, *state) in self._rare for state in states.tolist()], dtype=bool)
        weight[natural[is_rare[which.ravel()]]] = 0
        forced = np.flatnonzero(stratum > 0)
        chosen = stratum[forced]
        # Any of the failures in the state could have been the forced ones, in any order.
        wanted = self._failed[chosen]
        log_factorial = log_factorials(wanted.max(initial=0))
        orders = np.exp((log_factorial[wanted - self._forced[chosen]] - log_factorial[wanted]).sum(axis=1))
        reached = (weight * is_surprise)[forced] * (failed[forced] == wanted).all(axis=1) * orders
        by_take_over = (under_way[forced] > 0) / np.maximum(under_way[forced], 1)
        weight[forced] = np.where(chosen <= len(self._take_overs), by_take_over, reached)
        weight[forced] *= variant.chance
        return np.asarray(weight / self.choice.chance[stratum])

    def _is_surprise(self, variant: Variant, failed: Ints, backlogs: Mapping[Stock, Floats]) -> Flags:
        """By row. Once a stock has run out, some rare states come by themselves, and so are left to chance."""
        from scipy.special import bdtrc

        waits = sum(backlogs.values(), np.zeros(len(failed))) * failed.any(axis=1)
        some, is_surprise = np.flatnonzero(waits), np.ones(len(failed), dtype=bool)
        chance = variant.chance * (variant.calendar.share if variant.calendar else 1) ** failed[some, -1]
        for kind, down in zip(variant.kinds, failed[some].T, strict=False):
            waiting = backlogs[kind.clock.stock][some] / kind.clock.life.mean if kind.clock.stock else 0
            chance *= bdtrc(down - 1, kind.parts, np.minimum(kind.clock.chance + waiting, 1))
        is_surprise[some] = chance * self.choice.copies < _SURPRISE
        return is_surprise

    def _states(self) -> list[tuple[int, list[int]]]:
        first = 1 + len(self._take_overs)
        return list(zip(self.variant[first:].tolist(), self._failed[first:].tolist(), strict=True))

    def _lead_factors(self, repair_hours: float) -> tuple[tuple[float, float], ...]:
        """(factor, chance). A take-over or cut-over covers the anchor only if its failure came just before."""
        if self._mission is not None:
            return _SHORTER_LEADS
        brief = [hours / repair_hours for hours in self._brief_outages if hours < repair_hours]
        return (
            (1.0, 1 - _SHARE_OF_BRIEF_LEADS * bool(brief)),
            *((x, _SHARE_OF_BRIEF_LEADS / len(brief)) for x in brief),
        )

    def _lead(self, clock: Clock, anchor: Floats, stretch: Floats, random: Random) -> tuple[Floats, list[Floats]]:
        """How long before the anchor to fail, and the density of that under each stretch."""
        repair, size, mission = clock.repair, len(anchor), self._mission
        leads = self._lead_factors(repair.mean) if repair else ((1.0, 1.0),)
        factors, chances = zip(*leads, strict=True)
        shortening = random.choice(factors, size, p=chances)
        if repair is None or (mission is not None and 4 * repair.mean > mission):
            # Any failure since the start could still be under repair.
            lead = anchor * random.random(size) * shortening
            even = np.sum([p * (lead <= anchor * factor) / (anchor * factor) for factor, p in leads], axis=0)
            if clock.absent:  # Units that do not start are failures at the very beginning.
                share = np.clip(clock.absent / clock.chance, 0.1, 0.9)
                is_absent = random.random(size) < share
                lead, even = np.where(is_absent, anchor, lead), np.where(is_absent, share, (1 - share) * even)
            return lead, [even] * len(self._stretches)
        lead = repair.draw_age(random, size) * stretch * shortening

        def density(scale: float) -> Floats:
            return np.exp(-repair.cumulative(lead / scale)) / (repair.mean * scale)

        return lead, [np.sum([p * density(each * factor) for factor, p in leads], axis=0) for each in self._stretches]


@dataclass(frozen=True)
class _TakeOver:
    """The stratum in which the outage of a take-over covers the anchor."""

    variant: int
    event: Event
    hours: float
    chance: float
    """A rough figure, used to draw this stratum. Its error cancels in the weights."""


def _aftermath(domain: Variant, hours: float) -> list[_TakeOver]:
    """The stratum in which a zone, a region or every host is up again, but failed within so many hours."""
    rate = sum(kind.parts / kind.clock.cycle for kind in domain.kinds)
    return [_TakeOver(0, Event.TAKE_OVER, hours, min(hours * rate, 0.3))] if hours else []


def _take_overs(variants: tuple[Variant, ...], group: Group, mission: float | None) -> list[_TakeOver]:
    if not group.has_roles:
        return []
    rate = (1 if group.subsystem.leader else group.fewest_serving) / min(clock.life.mean for clock in group.clocks)
    failure = float(group.subsystem.switch_failure)
    outcomes = (
        (Event.TAKE_OVER, min(float(group.subsystem.failover_time), mission or math.inf), 1 - failure),
        (Event.FAILED_TAKE_OVER, min(group.longest_repair, mission or math.inf), failure),
    )
    return [
        _TakeOver(index, event, hours, variant.chance * min(max(rate * hours * chance, 1e-100), 0.3))
        for index, variant in enumerate(variants)
        for event, hours, chance in outcomes
        if hours and chance
    ]
