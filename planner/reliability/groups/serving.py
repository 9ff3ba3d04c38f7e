"""Where a group's serving units stand in the long run, if outages are brief.

A unit goes on serving until it is lost, and any spare is then as likely to take over as another. So the serving units
gather in fewer zones than a random set would, and in those that fail less. The chain counts them in each zone.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

MOST_STATES = 150
MOST_ZONES = 12


class Outage(NamedTuple):
    """What takes some of the zones down together, by their positions, and how often beside one unit's failures."""

    zones: tuple[int, ...]
    rate: float


@lru_cache(maxsize=1 << 14)
def holding_chances(units: tuple[int, ...], serving: int, outages: tuple[Outage, ...]) -> list[float] | None:
    """For each outage, the chance that its zones hold a serving unit. None where the chain is too large.

    `units` are those in each zone, and more than `serving` in all.
    """
    states = _states(units, serving) if len(units) <= MOST_ZONES else None
    if states is None:
        return None
    spare = np.array(units) - states
    moves = _after_one_failure(states, spare) / (sum(units) - serving)
    for zones, rate in outages:
        if rate and len(zones) < len(units):
            targets, chances = _after_an_outage(states, np.array(units), list(zones))
            moves[:, targets] += rate * chances
    balance = (moves - np.diag(moves.sum(axis=1))).T / moves.max()
    balance[0] = 1
    shares = np.maximum(np.linalg.solve(balance, np.identity(len(states))[0]), 0)
    return [float(shares[states[:, zones].any(axis=1)].sum()) for zones, _ in outages]


def _states(units: tuple[int, ...], serving: int) -> NDArray[np.int64] | None:
    """Each way for the serving units to stand."""
    states: list[tuple[int, ...]] = [()]
    room = sum(units)
    for held in units:
        room -= held
        counts = [range(max(serving - sum(state) - room, 0), min(held, serving - sum(state)) + 1) for state in states]
        if sum(map(len, counts)) > MOST_STATES:
            return None
        states = [(*state, count) for state, own in zip(states, counts, strict=True) for count in own]
    return np.array(states)


def _after_one_failure(states: NDArray[np.int64], spare: NDArray[np.int64]) -> NDArray[np.float64]:
    """Between states that differ by one move: the serving units where it starts times the spares where it ends."""
    own = states.astype(float)
    squares = (own**2).sum(axis=1)
    source, target = np.nonzero(squares[:, None] + squares - 2 * own @ own.T == 2)
    change = states[target] - states[source]
    moves = np.zeros((len(states), len(states)))
    moves[source, target] = states[source, change.argmin(axis=1)] * spare[source, change.argmax(axis=1)]
    return moves


def _after_an_outage(
    states: NDArray[np.int64], units: NDArray[np.int64], zones: list[int]
) -> tuple[NDArray[np.int64], NDArray[np.float64]]:
    """The states that can follow, and the chance of each from every state.

    Spares elsewhere take over. If they are too few, all of them serve, and the rest start as the zones come back.
    """
    inside = states[:, zones].sum(axis=1)
    targets = np.flatnonzero(inside == inside.min())
    kept = states.copy()
    kept[:, zones] = 0
    added, spare = states[targets] - kept[:, None], (units - kept)[:, None]
    # The number of ways to pick them, in logarithms. None of the units that are kept can stop serving.
    log_factorials = np.append(0, np.cumsum(np.log(np.arange(1, units.max() + 1))))
    picked = np.maximum(added, 0)
    log_ways = (log_factorials[spare] - log_factorials[picked] - log_factorials[spare - picked]).sum(axis=2)
    log_ways[(added < 0).any(axis=2)] = -np.inf
    ways = np.exp(log_ways - log_ways.max(axis=1, keepdims=True))
    return targets, ways / ways.sum(axis=1, keepdims=True)
