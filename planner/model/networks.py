"""A structure with the weights of its conditions: the risk of a network, as the search asks for it."""

from collections.abc import Sequence

import numpy as np

from planner.arrays import Bools, Floats, Ints
from planner.model.gates import Structure


class Network:
    """Hazards come part after part, each part's in conditions of its own.

    `columns[part][state, level]` says which of all those is the part's in that state, and `weights[state, level]` is
    for the structure's levels. The conditions that are `lasting` are better the likelier they are, so their hazards
    come negated.
    """

    def __init__(
        self, structure: Structure, columns: Sequence[Ints], weights: Floats, constant: float, lasting: Bools
    ) -> None:
        self._sign = np.where(lasting, -1.0, 1.0)
        self._structure, self._columns, self._weights, self._constant = structure, columns, weights, constant
        self.work = structure.work * len(weights)

    def risk(self, hazard: Floats) -> Floats:
        short = self._structure.short(self._chances(hazard))
        return np.asarray(self._constant + short.reshape(len(hazard), -1) @ self._weights.ravel())

    def slopes(self, low: Floats, high: Floats) -> tuple[Floats, float]:
        ranges = self._chances(np.stack([low, high]))
        slopes, at_low = np.zeros(len(low)), 0.0
        own = self._structure.slopes(self._weights, ranges)
        for columns, slope, (least, _) in zip(self._columns, own, ranges, strict=True):
            slopes += np.bincount(columns.ravel(), slope.ravel(), len(low))
            at_low += float((slope * (least + np.expm1(-np.maximum(low, 0))[columns])).sum())
        return slopes, at_low

    def _chances(self, hazard: Floats) -> list[Floats]:
        """A bound on one level holds for those above it too, and the gates rely on chances that rise with the level."""
        chances = -np.expm1(-np.maximum(hazard * self._sign, 0))
        return [np.maximum.accumulate(chances[:, columns], axis=-1) for columns in self._columns]
