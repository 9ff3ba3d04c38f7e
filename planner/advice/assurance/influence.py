"""Which unknown is most worth measuring."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from planner.arrays import Bools, Floats
from planner.results.uncertainty import Influence
from planner.system.guesses.draws import Draws
from planner.system.guesses.unknowns import HIGH_SCORE, Unknown, value_at

_FEWEST_OF_EACH_VERDICT = 32
_DRAWS_IN_A_BIN = 16
_MOST_BINS = 32


def influences(
    unknowns: Sequence[Unknown], draws: Draws, risk: Floats, passes: Bools | None
) -> tuple[tuple[Influence, ...], Literal["verdict", "risk"]]:
    """By the variance that measuring each would remove: of the verdict where that is in doubt, or else of the risk."""
    is_in_doubt = passes is not None and min(passes.sum(), (~passes).sum()) >= _FEWEST_OF_EACH_VERDICT
    outcome = np.asarray(passes, dtype=float) if is_in_doubt else np.log(np.maximum(risk, 1e-300))
    found = []
    for unknown in unknowns:
        order = np.argsort(draws.scores(unknown.name)[: len(risk)], kind="stable")
        eighths = [None] if passes is None else passes[order].reshape(8, -1).mean(axis=1).tolist()
        good, bad = value_at(unknown, [-HIGH_SCORE, HIGH_SCORE]).tolist()
        found.append(Influence(unknown, good, bad, _first_order_index(outcome[order]), eighths[0], eighths[-1]))
    return tuple(sorted(found, key=lambda each: -each.share)), "verdict" if is_in_doubt else "risk"


def _first_order_index(ordered: Floats) -> float:
    """The share of the variance that lies between the bins, for outcomes in the order of one unknown."""
    if np.ptp(ordered) < 1e-9:
        return 0.0
    bins = min(max(len(ordered) // _DRAWS_IN_A_BIN, 2), _MOST_BINS)
    # The sample variances are unbiased, so an unknown that plays no part gets about zero.
    within = ordered.reshape(bins, -1).var(axis=1, ddof=1).mean()
    return max(1 - float(within / ordered.var(ddof=1)), 0.0)
