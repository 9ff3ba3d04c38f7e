"""The state of a chain at a given time, and its mean loss until then, by uniformisation.

Every term is positive, so rare states keep their digits. A small chain squares its transition matrix, which copes with
any stiffness. A large one steps its distribution forward until that has settled.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from planner.reliability.markov.chain import RESOLUTION, Chain, Matrix, UnsolvedError, Vector

MOST_STATES_TO_SQUARE = 3000
MOST_WORK = 3e10
"""Matrix entries visited in stepping: about a minute."""

_STEP_OVERHEAD = 10_000
_DENSE_SPEED_UP = 20
_FEWEST_SQUARINGS = 10
_SERIES_TERMS = 20
_UNDERFLOW = 1e-150
_FIRST_LEG, _LONGEST_LEG = 128, 4096
_SETTLED = 1e-8


@dataclass(frozen=True, slots=True, eq=False)
class Transient:
    """A chain after some time."""

    chances: Vector
    lost_hours: float
    """The expected integral of the loss until then."""


def advance(chain: Chain, hours: float) -> Transient:
    """Run the chain from its start."""
    reachable = chain.reachable()
    live = chain.among(reachable)
    exits = live.rates.sum(axis=1)
    # A little above the fastest exit, so that no diagonal entry is a difference of near-equal numbers.
    pace = 1.02 * float(exits.max())
    if pace * hours == 0:
        return Transient(chain.start, float(chain.start @ chain.loss) * hours)
    jump = (live.rates / pace + sparse.diags_array(1 - exits / pace)).tocsr()
    squarings = max(_FEWEST_SQUARINGS, math.ceil(math.log2(pace * hours)) + 1)
    squaring_is_cheaper = squarings * live.size**3 / _DENSE_SPEED_UP < pace * hours * _step_work(jump)
    if live.size <= MOST_STATES_TO_SQUARE and squaring_is_cheaper:
        result = _by_squaring(live, jump, pace, hours, squarings)
    else:
        result = _by_stepping(live, jump, pace, hours)
    chances = np.zeros(chain.size)
    chances[reachable] = result.chances / result.chances.sum()
    return Transient(chances, result.lost_hours)


def _step_work(jump: Matrix) -> int:
    return int(jump.nnz + 2 * jump.shape[0] + _STEP_OVERHEAD)


def _poisson(mean: float, terms: int) -> tuple[Vector, Vector]:
    """The chances of exactly, and of more than, 0, 1, 2, … jumps."""
    logs = np.concatenate([[0.0], np.cumsum(np.log(mean / np.arange(1, terms + 1)))])
    exactly = np.exp(logs - logs.max())
    exactly /= exactly.sum()
    return exactly[:-1], np.cumsum(exactly[::-1])[::-1][1:]


def _by_squaring(chain: Chain, jump: Matrix, pace: float, hours: float, squarings: int) -> Transient:
    power = np.eye(chain.size)
    matrix, lost = np.zeros_like(power), np.zeros(chain.size)
    for exactly, more in zip(*_poisson(math.ldexp(pace * hours, -squarings), _SERIES_TERMS), strict=True):
        matrix += exactly * power
        lost += more / pace * (power @ chain.loss)
        power = jump @ power
    for _ in range(squarings):
        matrix[matrix < _UNDERFLOW] = 0
        # Rounding in the row sums would otherwise double with every squaring.
        matrix /= matrix.sum(axis=1, keepdims=True)
        lost += matrix @ lost
        matrix = matrix @ matrix
    return Transient(chain.start @ matrix, float(chain.start @ lost))


def _by_stepping(chain: Chain, jump: Matrix, pace: float, hours: float) -> Transient:
    forward = jump.T.tocsr()
    chances, lost, jumps, work = chain.start, 0.0, float(_FIRST_LEG), 0.0
    while hours > 0:
        if settled := _settled(chain, chances, hours):
            return Transient(settled.chances, lost + settled.lost_hours)
        leg = min(hours, jumps / pace)
        work += leg * pace * _step_work(jump)
        if work > MOST_WORK:
            raise UnsolvedError("its fastest rate is too high to follow so many states for so long")
        chances, lost_jumps = _leg(forward, chances, chain.loss, leg * pace)
        lost += lost_jumps / pace
        hours -= leg
        jumps = min(2 * jumps, _LONGEST_LEG)
    return Transient(chances, lost)


def _leg(forward: Matrix, chances: Vector, loss: Vector, mean: float) -> tuple[Vector, float]:
    total, lost = np.zeros_like(chances), 0.0
    weights = _poisson(mean, int(mean + 25 * math.sqrt(mean)) + 200)
    for jumps, (exactly, more) in enumerate(zip(*weights, strict=True)):
        lost += more * np.einsum("i,i", chances, loss)  # Not `@`: waking its threads at every step costs far more.
        if exactly > _UNDERFLOW:
            total += exactly * chances
        if jumps > mean and exactly < 1e-16 and np.all(exactly * chances <= 1e-16 * (total + RESOLUTION)):
            break
        chances = forward @ chances
    return total, float(lost)


def _settled(chain: Chain, chances: Vector, hours: float) -> Transient | None:
    """The closed form for the remaining time, if every state that can be left now decays at one rate (perhaps 0).

    The least and the greatest of these rates only ever move towards each other, which bounds the error.
    """
    exits, inflow = chain.rates.sum(axis=1), chances @ chain.rates
    absorbing = exits == 0
    moving = ~absorbing & (np.maximum(chances, inflow * hours) > RESOLUTION * _SETTLED)
    if not moving.any():
        return Transient(chances, float(chances @ chain.loss) * hours)
    if not chances[moving].all():
        return None
    growth = inflow[moving] / chances[moving] - exits[moving]
    arrivals = np.where(absorbing, inflow, 0.0)
    decay = float(arrivals.sum() / chances[~absorbing].sum())
    if np.abs(growth + decay).max() * hours > _SETTLED:
        return None
    exponent = decay * hours
    lasting = -math.expm1(-exponent) / decay if exponent else hours
    # The integral of `lasting` over time; its closed form cancels for a small exponent.
    waited = (hours - lasting) / decay if exponent > 1e-5 else hours**2 / 2 * (1 - exponent / 3)
    occupied = np.where(absorbing, chances * hours + arrivals * waited, chances * lasting)
    final = np.where(absorbing, chances + arrivals * lasting, chances * math.exp(-exponent))
    return Transient(final, float(occupied @ chain.loss))
