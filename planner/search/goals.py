"""How the hazards of a plan become its risk: an unavailability, scaled so that all goals share one allowance."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Protocol, TypeAlias

import numpy as np

from planner.arrays import Bools, Floats, Ints

_CELLS_AT_ONCE = 2_000_000


def chance_of(hazard: Floats) -> Floats:
    """The inverse of `hazard_of`."""
    return -np.expm1(-hazard)


@dataclass(frozen=True)
class SeriesGoal:
    """Every block is required, so the risk is constant + Σ weight × the chance that any falls short."""

    weights: Floats
    constant: float
    cluster: Ints
    """Conditions with one number behave alike, and the programme bounds their risk together."""
    name: str = ""

    @property
    def size(self) -> int:
        return len(self.weights)

    def risk(self, hazard: Floats) -> Floats:
        """For `hazard[..., condition]`."""
        return np.asarray(self.constant + chance_of(hazard) @ self.weights)

    def below(self, low: Floats, high: Floats) -> "SeriesGoal":
        return self

    def shifted(self, shift: Floats, varies: Bools) -> tuple["SeriesGoal", Bools]:
        """The goal for hazards that are counted from `shift`, and which of its conditions are still open."""
        weights = self.weights * np.exp(-shift)
        kept = varies & (weights > 0)
        return SeriesGoal(weights[kept], float(self.risk(shift)), self.cluster[kept], self.name), kept


class Network(Protocol):
    """Any risk that never falls as a hazard rises."""

    @property
    def work(self) -> int:
        """About how many numbers `risk` goes through for one plan."""

    def risk(self, hazard: Floats) -> Floats:
        """For `hazard[plan, condition]`."""

    def slopes(self, low: Floats, high: Floats) -> tuple[Floats, float]:
        """(slopes, offset). Between these hazards, the risk is at least that at `low` − offset + Σ slope × the rise in
        each chance."""


@dataclass(frozen=True)
class NetworkGoal:
    """Parts that cover for each other. Each part is a series with conditions of its own."""

    network: Network
    cluster: Ints
    """The part that each open condition belongs to."""
    base: Floats
    """The hazard that every plan has, in all of the network's conditions. Where it is negative, no slope is given."""
    open: Ints
    is_rule: bool = False
    """Whether its risk is either nothing or more than any plan may have, so that it can be added to the others'."""

    @property
    def size(self) -> int:
        return len(self.open)

    def risk(self, hazard: Floats) -> Floats:
        plans = hazard if hazard.ndim == 2 else hazard[None]
        step = max(_CELLS_AT_ONCE // self.network.work, 1)
        risks = [self.network.risk(self._whole(plans[at : at + step])) for at in range(0, len(plans), step)]
        return np.concatenate([np.zeros(0), *risks]).reshape(hazard.shape[:-1])

    def below(self, low: Floats, high: Floats) -> SeriesGoal:
        """A series that is nowhere above it between these hazards, and meets it at `low`."""
        slopes, offset = self.network.slopes(*self._whole(np.stack([low, high])))
        weights = (slopes * np.exp(-np.maximum(self.base, 0)))[self.open]
        return SeriesGoal(
            weights,
            float(self.risk(low) * (1 - 1e-12) - (chance_of(low) @ weights + offset) * (1 + 1e-12)),
            self.cluster,
        )

    def shifted(self, shift: Floats, varies: Bools) -> tuple["NetworkGoal", Bools]:
        base = self._whole(shift[None])[0]
        kept = varies & (np.exp(-np.maximum(base[self.open], 0)) > 0)
        return replace(self, cluster=self.cluster[kept], base=base, open=self.open[kept]), kept

    def _whole(self, hazard: Floats) -> Floats:
        whole = np.repeat(self.base[None], len(hazard), axis=0)
        whole[:, self.open] += hazard
        return whole


Goal: TypeAlias = SeriesGoal | NetworkGoal


@dataclass(frozen=True)
class Goals:
    """A plan is judged by its worst goal."""

    each: tuple[Goal, ...]

    def __iter__(self) -> Iterator[tuple[Goal, slice]]:
        """Each goal, with its conditions."""
        start = 0
        for goal in self.each:
            yield goal, slice(start, start := start + goal.size)

    @property
    def are_series(self) -> bool:
        return all(isinstance(goal, SeriesGoal) for goal in self.each)

    @property
    def only(self) -> SeriesGoal | None:
        """The goal, where it is a single series."""
        return self.each[0] if len(self.each) == 1 and isinstance(self.each[0], SeriesGoal) else None

    @property
    def work(self) -> int:
        return sum(goal.size if isinstance(goal, SeriesGoal) else goal.network.work for goal in self.each)

    def risk(self, hazard: Floats) -> Floats:
        if len(self.each) == 1:
            return self.each[0].risk(hazard)
        return np.asarray(np.max([goal.risk(hazard[..., own]) for goal, own in self], axis=0))

    def below(self, low: Floats, high: Floats, near: Floats) -> SeriesGoal:
        """One series over all conditions that is nowhere above the risk between these hazards.

        It follows the goal that is worst at the hazards `near`, and every rule.
        """
        if len(self.each) == 1:
            return self.each[0].below(low, high)
        rules = [(goal, own) for goal, own in self if isinstance(goal, NetworkGoal) and goal.is_rule]
        others = [(goal, own) for goal, own in self if not (isinstance(goal, NetworkGoal) and goal.is_rule)]
        weights, constant = np.zeros(len(low)), 0.0
        for goal, own in (max(others, key=lambda pair: float(pair[0].risk(near[pair[1]]))), *rules):
            series = goal.below(low[own], high[own])
            weights[own], constant = series.weights, constant + series.constant
        return SeriesGoal(weights, constant, self.parts)

    @property
    def parts(self) -> Ints:
        """For each condition, a number that it shares with the others of its series."""
        own = (0 * goal.cluster if isinstance(goal, SeriesGoal) else goal.cluster for goal in self.each)
        return np.concatenate([part * len(self.each) + number for number, part in enumerate(own)])

    def shifted(self, shift: Floats, varies: Bools) -> tuple["Goals", Bools]:
        goals, kept = zip(*(goal.shifted(shift[own], varies[own]) for goal, own in self), strict=True)
        return Goals(goals), np.concatenate(kept)
