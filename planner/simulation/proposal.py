"""Importance sampling: draw rare states often, and weigh each sample by how much too often it was drawn.

Every shard, zone and region is a choice among strata. A proposal is a mixture of a few ways to make all these choices
independently. The defensive ones stress everything, to discover how the system fails. The others are learnt from the
failures seen so far, by the cross-entropy method. Weights are taken against the whole mixture, which bounds them.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planner.simulation.arrays import Floats, Ints, Random, totals
from planner.simulation.groups import DOWN

_TEMPERINGS = (0.5, 0.25, 0.1, 0.02)
_DEFENSIVE_SHARES = (0.2, 0.3, 0.25, 0.15, 0.1)
_LEARNT = ((1.0, 0.5), (0.5, 0.1), (0.25, 0.06))
"""(exponent, share). Exponents below 1 also draw the less likely failures that need many faults at once."""
_NEARBY = 0.16
"""The share of the way that swaps some of the learnt faults for others, to find failures like the known ones."""
_NOISE = 3.0
"""Standard errors by which a stratum must stand out among failures before it is favoured."""


@dataclass(frozen=True)
class Choice:
    """Strata with their chances, for so many independent copies. Copies in the first stratum are not listed."""

    chance: Floats
    level: Floats
    """By [case, stratum], as in `Strata`."""
    copies: int
    prior_share: float
    """A first guess at its share of the failures."""

    @cached_property
    def harmful(self) -> Floats:
        """The likeliest ways to lose service: half with every zone up, and half beside zone outages."""
        alone, *beside = (_harm(level, self.chance) for level in self.level)
        weights = alone + np.mean(beside or [alone], axis=0)
        return np.asarray(weights / weights.sum()) if weights.any() else self.chance

    @cached_property
    def stress(self) -> Floats:
        """The harmful strata, and every other depth of failure too."""
        tempered = [self.chance**power for power in _TEMPERINGS]
        return np.asarray((self.harmful + np.mean([each / each.sum() for each in tempered], axis=0)) / 2)

    def defensive(self) -> list[Floats]:
        one, few = (min(self.prior_share * faults, 0.5) for faults in (1, 3))
        ways = ((self.stress, 0.0), (self.stress, one), (self.stress, few), (self.harmful, 0.5), (self.harmful, 0.9))
        return [self._leaning(towards * share) for towards, share in ways]

    def learnt(self, seen: Floats, samples: float) -> list[Floats]:
        """`seen` is how many copies are in each stratum in a typical failure, out of so many effective samples."""
        usual = self.chance * self.copies
        excess = np.where(seen > usual + _NOISE * np.sqrt(usual / samples), seen - usual, 0)
        # Among many strata each is seldom seen, so half of what is learnt goes to those like it.
        excess = (excess + _shared_out(totals(self._alike, excess), self._alike, self.chance)) / 2
        total = float(excess.sum())
        floor = self.stress * min(self.prior_share / 4, 0.08)
        most = 0.9 * self.copies
        ways = [floor + excess * min(total**power, most) / (total or 1) for power, _ in _LEARNT]
        nearby = 0.4 * ways[0] + self.harmful * min(self.prior_share, 0.5)
        return [self._leaning(extra) for extra in (*ways, nearby)]

    @cached_property
    def _alike(self) -> Ints:
        order = np.round(np.log(np.maximum(self.chance, 1e-300)))
        return np.unique(self.level[0] + 1j * order, return_inverse=True)[1]

    def _leaning(self, extra: Floats) -> Floats:
        """The true chances, with so many more of the copies in each stratum."""
        return np.asarray(self.chance * (1 - extra.sum() / self.copies) + extra / self.copies)


def _harm(level: Floats, chance: Floats) -> Floats:
    """Half the weight for an outage, and the rest equally for each reduced level; within each, by true chance."""
    levels, which = np.unique(level, return_inverse=True)
    shares = np.where(levels == DOWN, max(len(levels) - 2, 1), 1.0) * (levels < level[0])
    return _shared_out(shares / max(shares.sum(), 1), which, chance)


def _shared_out(amounts: Floats, which: Ints, chance: Floats) -> Floats:
    """Each amount, shared among its strata in proportion to their chances."""
    whole = totals(which, chance)[which]
    return np.asarray(amounts[which] * (chance / np.where(whole > 0, whole, 1)))


@dataclass(frozen=True)
class Drawn:
    """The copies of one choice that are not in its first stratum, by rising sample."""

    sample: Ints
    stratum: Ints


@dataclass(frozen=True)
class Proposal:
    choices: Sequence[Choice]
    shares: Floats
    tables: Sequence[Floats]
    """For each choice, the chance of drawing each stratum, by [way, stratum]."""

    def draw(self, random: Random, size: int) -> tuple[list[Drawn], Floats]:
        """What each choice drew, and each sample's weight."""
        way = random.choice(len(self.shares), size, p=self.shares)
        log_ratio, common = np.zeros((size, len(self.shares))), np.log(self.shares)
        everything = []
        for choice, table in zip(self.choices, self.tables, strict=True):
            drawn = _draw(choice.copies, table, way, random)
            logs = np.log(np.divide(table, choice.chance, out=np.ones_like(table), where=choice.chance > 0)).T
            common += choice.copies * logs[0]
            samples, first = np.unique(drawn.sample, return_index=True)
            log_ratio[samples] += np.add.reduceat((logs - logs[0])[drawn.stratum], first)
            everything.append(drawn)
        log_ratio += common
        largest = log_ratio.max(axis=1)
        return everything, np.exp(-largest) / np.exp(log_ratio - largest[:, None]).sum(axis=1)

    def count(self, drawn: Sequence[Drawn], scores: Floats) -> list[Floats]:
        """The scores that fell to each stratum of each choice."""
        return [
            totals(each.stratum, scores[each.sample], len(choice.chance))
            for choice, each in zip(self.choices, drawn, strict=True)
        ]


def defensive_proposal(choices: Sequence[Choice]) -> Proposal:
    return Proposal(choices, np.array(_DEFENSIVE_SHARES), [np.array(choice.defensive()) for choice in choices])


def learnt_proposal(choices: Sequence[Choice], seen: Sequence[Floats], samples: float) -> Proposal:
    learnt = [*(share for _, share in _LEARNT), _NEARBY]
    shares = np.array([*(share * (1 - sum(learnt)) for share in _DEFENSIVE_SHARES), *learnt])
    tables = [
        np.array(choice.defensive() + choice.learnt(own, samples)) for choice, own in zip(choices, seen, strict=True)
    ]
    return Proposal(choices, shares, tables)


def _draw(copies: int, table: Floats, way: Ints, random: Random) -> Drawn:
    rest = np.cumsum(table[:, 1:], axis=1)
    if not rest.any():
        return Drawn(way[:0], way[:0])
    unusual = np.minimum(rest[:, -1], 1)[way]
    if copies == 1:
        sample = np.flatnonzero(random.random(len(way)) < unusual)
    else:
        sample = np.repeat(np.arange(len(way)), random.binomial(copies, unusual))
    # One search serves every way, since way w's distribution is laid out between w and w + 1.
    ladder = (rest / rest[:, -1:] + np.arange(len(table))[:, None]).ravel()
    found = np.searchsorted(ladder, way[sample] + (1 - random.random(len(sample))))
    return Drawn(sample, 1 + found % rest.shape[1])
