"""Where a chain spends its time in the long run, and how long it takes to reach given states."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from planner.reliability.markov.chain import (
    RESOLUTION,
    Chain,
    Indices,
    Mask,
    Matrix,
    UnsolvedError,
    Vector,
    closed_classes,
    reached_from,
)
from planner.reliability.markov.elimination import Band, eliminate
from planner.reliability.markov.iteration import iterate


@dataclass(frozen=True, slots=True, eq=False)
class Passage:
    """The first entry into a set of states."""

    mean_hours: float
    entry: Vector
    """For each state of the chain, the chance that the set is entered there."""


def endings(chain: Chain) -> Sequence[Indices]:
    """The closed classes that can be reached from the start. The steady state is unique where there is just one."""
    reachable = chain.reachable()
    return [reachable[states] for states in closed_classes(chain.among(reachable).rates)]


def steady_state(chain: Chain, ending: Indices) -> Vector:
    """The long-run chance of each state, once the chain is in the closed class `ending`."""
    chances = np.zeros(chain.size)
    chances[ending] = _stationary(chain.among(ending).rates)
    return chances


def first_passage(chain: Chain, targets: Mask) -> Passage | None:
    """None where the chain may stay out of `targets` for ever."""
    if not targets.any():
        return None
    stopped = chain.stopped_at(targets)
    reachable = stopped.reachable()
    if not reached_from(stopped.rates.T, targets)[reachable].all():
        return None
    before = reachable[~targets[reachable]]
    entry = np.where(targets, chain.start, 0.0)
    if not len(before):
        return Passage(0.0, entry)
    # Send each arrival back to the start through one extra state. The steady state of that loop gives the time
    # spent in every state for each pass, with all the accuracy of the steady-state methods.
    leaving = chain.rates[before]
    arrivals = sparse.csr_array((leaving @ targets.astype(float))[:, None])
    restart = sparse.csr_array(chain.start[before][None, :])
    chances = _stationary(sparse.block_array([[None, restart], [arrivals, leaving[:, before]]], format="csr"))
    if chances[0] < RESOLUTION:
        raise UnsolvedError("the time is too long for floating-point numbers")
    hours = chances[1:] / chances[0]
    return Passage(float(hours.sum()), entry + np.where(targets, hours @ leaving, 0.0))


def entries_per_hour(chain: Chain, chances: Vector, states: Mask) -> float:
    """How often the chain moves into `states` from outside them."""
    return float(np.where(states, 0.0, chances) @ (chain.rates @ states.astype(float)))


def _stationary(rates: Matrix) -> Vector:
    if rates.shape[0] == 1:
        return np.ones(1)
    rates = rates / rates.max()
    band = Band.of(rates)
    return eliminate(rates, band) if band.affordable else iterate(rates)
