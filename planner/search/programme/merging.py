"""A smaller programme: candidates that cost more and are hardly safer are left to a cheaper one to stand for."""

from dataclasses import replace

import numpy as np

from planner.run import Run
from planner.search.core import Core
from planner.search.goals import SeriesGoal, chance_of
from planner.search.query import Query

_MOST_CELLS = 50_000_000


def merged(core: Core, query: Query, share: float, run: Run) -> Core:
    """A relaxation. Each candidate that stays has the least hazards of those that it stands for.

    They take at least as much of everything, and are safer by at most this share of what any goal has left.
    """
    if not share or query.cuts or query.careful or query.minimise == "risk" or not core.hazard.size:
        return core
    goals = [goal for goal, _ in core.goals if isinstance(goal, SeriesGoal)]
    weights = np.concatenate([goal.weights / max(query.risk_line - goal.constant, 1e-300) for goal in goals])
    keep, hazard, cells = np.ones(len(core.rows), dtype=bool), core.hazard.copy(), 0
    for own in core.members:
        run.check()
        risks, uses = chance_of(core.hazard[own]) * weights, core.uses[own]
        totals, left = risks.sum(axis=1), np.lexsort((uses.sum(axis=1), core.cost[own]))
        while len(left) > 1 and cells < _MOST_CELLS:
            first, left = left[0], left[1:]
            near = np.flatnonzero((uses[left] >= uses[first]).all(axis=1) & (totals[left] >= totals[first] - share))
            cells += left.size * uses.shape[1] + len(near) * len(weights)
            near = near[np.maximum(risks[first] - risks[left[near]], 0).sum(axis=1) <= share]
            hazard[own.start + first] = core.hazard[own][[first, *left[near]]].min(axis=0)
            keep[own.start + left[near]], left = False, np.delete(left, near)
    return replace(core, hazard=hazard).keeping(keep) or core
