"""The steady state of a large irreducible chain by Gauss-Seidel sweeps, aggregation and extrapolation.

Sweeps alone stall where fast cycles hide slow moves. So the states are grouped by the cycle that their likeliest moves
lead to, and the chain of the groups, solved in the same way, settles how much each group holds.
"""

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph
from scipy.sparse.linalg import splu

from planner.reliability.markov.chain import RESOLUTION, Indices, Matrix, UnsolvedError, Vector, rate_matrix
from planner.reliability.markov.elimination import Band, eliminate

_FLOOR = 1e-200
_TOLERANCE = 1e-12
_AGREEMENT = 1e-7
_SWEEPS = 3
_DAMPING = 0.1
_CYCLES_PER_ROUND = 12
_ROUNDS = 60
_FEW_GROUPS = 500


def iterate(rates: Matrix) -> Vector:
    """The long-run chance of each state. A stalled run looks converged, so a second one has to confirm the first."""
    level = _Level(rates)
    guess = np.full(rates.shape[0], _FLOOR)
    guess[0] = 1
    chances = _converge(level, guess)
    disturbed = chances * np.random.default_rng(0).uniform(0.5, 1.5, len(chances))
    if _distance(chances, _converge(level, disturbed)) > _AGREEMENT:
        raise UnsolvedError("two runs of the iteration for its steady state do not agree")
    return chances


def _converge(level: "_Level", chances: Vector) -> Vector:
    for _ in range(_ROUNDS):
        # The groups stay fixed within a round, since extrapolation assumes one and the same map.
        groupings: list[Indices] = []
        history = [level.cycle(chances, groupings)]
        for _ in range(_CYCLES_PER_ROUND):
            history.append(level.cycle(history[-1], groupings))
            if _distance(history[-2], history[-1]) < _TOLERANCE:
                return history[-1]
        leap = level.cycle(_extrapolate(history), groupings)
        chances = level.cycle(leap, groupings)
        if not _distance(leap, chances) < _distance(history[-2], history[-1]):
            chances = history[-1]
    raise UnsolvedError("the iteration for its steady state does not converge")


def _distance(first: Vector, second: Vector) -> float:
    """The largest relative difference in any state."""
    return float(np.max(np.abs(first - second) / (np.maximum(first, second) + RESOLUTION)))


def _extrapolate(history: list[Vector]) -> Vector:
    """Reduced-rank extrapolation, on logarithms so that rare states count as much as common ones."""
    logs = np.log(np.array(history) / history[-1])
    steps = np.diff(logs[:, history[-1] > RESOLUTION], axis=0)
    mix = np.linalg.lstsq((steps[:-1] - steps[-1]).T, -steps[-1], rcond=None)[0]
    return _normalised(history[-1] * np.exp(np.clip(mix @ logs[1:-1], -30, 30)))


def _normalised(weights: Vector) -> Vector:
    return np.maximum(weights / float(weights.sum()), _FLOOR)


class _Sweep:
    """Updates every state in turn from the newest figures of the others."""

    def __init__(self, exits: Vector, ahead: Matrix, behind: Matrix) -> None:
        triangle = (sparse.diags_array(exits) - ahead).T.tocsc()
        self._solve = splu(triangle, permc_spec="NATURAL", diag_pivot_thresh=0, relax=1, panel_size=1).solve
        self._behind = behind.T

    def __call__(self, chances: Vector) -> Vector:
        return _normalised(self._solve(self._behind @ chances))


class _Level:
    """One chain of the hierarchy."""

    def __init__(self, rates: Matrix) -> None:
        self._rates = rates
        self._moves = rates.tocoo()
        exits, upper, lower = rates.sum(axis=1), sparse.triu(rates, format="csr"), sparse.tril(rates, format="csr")
        self._forward, self._backward = _Sweep(exits, upper, lower), _Sweep(exits, lower, upper)

    def cycle(self, chances: Vector, groupings: list[Indices], depth: int = 0) -> Vector:
        """A better estimate. `groupings` holds each level's groups, and is filled in where it is short."""
        if depth == len(groupings):
            groupings.append(self._basins())
        chances = self._smooth(chances)
        groups, moves = groupings[depth], self._moves
        held = np.bincount(groups, chances).astype(float)
        if len(held) == 1:
            return chances
        within = chances / held[groups]
        flows = np.maximum(within[moves.row] * moves.data, _FLOOR)
        coarse = rate_matrix(len(held), groups[moves.row], groups[moves.col], flows)
        if len(held) <= _FEW_GROUPS:
            held = eliminate(coarse, Band.of(coarse))
        else:
            held = _Level(coarse).cycle(held, groupings, depth + 1)
        return self._smooth(_normalised(within * held[groups]))

    def _smooth(self, chances: Vector) -> Vector:
        swept = chances
        for _ in range(_SWEEPS):
            swept = self._backward(self._forward(swept))
        # Without some of the old figure, sweeps can go round a periodic chain for ever.
        return _normalised(swept * (chances / swept).clip(0.1, 10) ** _DAMPING)

    def _basins(self) -> Indices:
        """Join each state to its likeliest successor. No group is a single state, so the levels shrink quickly."""
        rates = self._rates
        size = rates.shape[0]
        fastest = np.maximum.reduceat(rates.data, rates.indptr[:-1])
        candidates = np.flatnonzero(rates.data == np.repeat(fastest, np.diff(rates.indptr)))
        successors = rates.indices[candidates[np.searchsorted(candidates, rates.indptr[:-1])]]
        links = rate_matrix(size, np.arange(size), successors, np.ones(size))
        groups: Indices = csgraph.connected_components(links, directed=False)[1]
        return groups
