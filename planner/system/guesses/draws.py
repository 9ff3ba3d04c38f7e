"""Seeded quasi-random draws of the unknowns."""

import math
import zlib
from collections.abc import Sequence
from enum import IntEnum

import numpy as np
from scipy.special import ndtri, stdtrit
from scipy.stats import qmc

from planner.arrays import Bools, Floats
from planner.system.guesses.unknowns import MOST_SCORE

REPLICATES = 8
"""Sobol sequences that are scrambled independently. How far their answers differ gives the sampling error."""

_MOST_DIMENSIONS = 128
"""Later dimensions of a short Sobol sequence are no more even than a Latin hypercube is."""


class Stream(IntEnum):
    """A design that was chosen on some draws fits those too well, so it is judged on others."""

    JUDGING = 0
    SEARCHING = 1


class Draws:
    """Draw d is from replicate d modulo REPLICATES, so the first half or quarter of the draws is balanced too."""

    def __init__(self, names: Sequence[str], count: int, seed: int, stream: Stream) -> None:
        """`count` is a power of two. An unknown that is not among the first `names` is stratified by itself."""
        self.count, self._seed = count, [seed, int(stream)]
        names = names[:_MOST_DIMENSIONS]
        engines = (qmc.Sobol(len(names), rng=np.random.default_rng([*self._seed, at])) for at in range(REPLICATES))
        points = np.stack([engine.random(count // REPLICATES) for engine in engines], axis=1)
        self._scores = {name: _as_scores(points[:, :, at]) for at, name in enumerate(names)}

    def scores(self, name: str) -> Floats:
        if name in self._scores:
            return self._scores[name]
        rng = np.random.default_rng([*self._seed, REPLICATES, zlib.crc32(name.encode(errors="replace"))])
        strata = self.count // REPLICATES
        cells = rng.permuted(np.tile(np.arange(strata)[:, None], REPLICATES), axis=0)
        return _as_scores((cells + rng.random(cells.shape)) / strata)


def sampling_error(passes: Bools) -> float:
    """Half the width of a 95% interval for the share of draws that pass.

    It is at least three draws' worth, which is the usual bound where none or all of them pass.
    """
    spread = float(passes.reshape(-1, REPLICATES).mean(axis=0).std(ddof=1))
    return max(float(stdtrit(REPLICATES - 1, 0.975)) * spread / math.sqrt(REPLICATES), 3 / len(passes))


def power_of_two(wanted: float, fewest: int, most: int) -> int:
    """The largest up to what is wanted, within two others."""
    return 1 << int(math.log2(min(max(wanted, fewest), most)))


def _as_scores(uniform: Floats) -> Floats:
    return np.asarray(np.clip(ndtri(uniform.ravel()), -MOST_SCORE, MOST_SCORE))
