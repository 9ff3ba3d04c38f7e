"""Chances that each take a Markov chain, at thousands of draws.

Such a chance depends on a few unknowns, and its log hazard is nearly linear in their scores. So it is worked out at a
few dozen nodes, and a polyharmonic spline gives the rest.
"""

from contextlib import suppress
from functools import cache

import numpy as np
from scipy.interpolate import RBFInterpolator
from scipy.special import ndtri
from scipy.stats import qmc

from planner.arrays import Floats

_NODES = (1, 16, 32, 64, 64, 128)
"""By the number of unknowns. The last serves for any more."""
_REACH = 1.5
"""Nodes lie this much further out than draws do, since a spline is poor beyond its nodes."""
_LEAST_HAZARD = 1e-300
_NEARLY_CERTAIN = 1 - 1e-16


@cache
def nodes(dimensions: int) -> Floats:
    """Scores, as [node, unknown]."""
    count = max(_NODES[min(dimensions, len(_NODES) - 1)], 1 << (2 * dimensions).bit_length())
    if not dimensions:
        return np.zeros((1, 0))
    return np.asarray(_REACH * ndtri(qmc.Sobol(dimensions, scramble=False).random(count) + 0.5 / count))


def node_weights(known: Floats, wanted: Floats) -> Floats:
    """[node, point]: how much each of the distinct `known` nodes counts at each of the `wanted` points."""
    varies = np.ptp(known, axis=0) > 0
    known, wanted, identity = known[:, varies], wanted[:, varies], np.identity(len(known))
    if not varies.any():
        return np.ones((1, len(wanted)))
    # A score that moves in steps may have too few values for a smoother spline.
    values = min(len(np.unique(column)) for column in known.T)
    for kernel, degree in (("quintic", 2), ("cubic", 1)):
        with suppress(ValueError, np.linalg.LinAlgError):
            if values > degree:
                return np.asarray(RBFInterpolator(known, identity, kernel=kernel, degree=degree)(wanted).T)
    return np.asarray(RBFInterpolator(known, identity, kernel="linear")(wanted).T)


def interpolated(chances: Floats, weights: Floats) -> Floats:
    """From `chances[row, node]`, the chances as [row, point]. A row that is the same at every node stays exact."""
    hazard = np.maximum(-np.log1p(-np.minimum(chances, _NEARLY_CERTAIN)), _LEAST_HAZARD)
    between = -np.expm1(-np.exp(np.minimum(np.log(hazard) @ weights, 5)))
    return np.where(np.ptp(chances, axis=1, keepdims=True) > 0, between, chances[:, :1])
