"""The hazards of the subsystems that stand only in series, without the candidates that no good plan takes."""

from collections.abc import Callable, Hashable, Sequence
from typing import NamedTuple

import numpy as np

from planner.arrays import Bools, Floats, Ints
from planner.optimise.candidates.listing import Listing
from planner.optimise.cut_overs import Leaf
from planner.optimise.joint import Short
from planner.optimise.views import View
from planner.run import Run
from planner.search.dominance import FLOAT_SLACK, undominated
from planner.search.goals import chance_of
from planner.search.problem import hazard_of

_FEW_ROWS = 64
_CELLS_AT_ONCE = 2_000_000


class Rows(NamedTuple):
    """Some rows of a listing."""

    rows: Ints
    hazards: list[Floats]
    """For each goal, as [row, condition]."""


class SeriesRows:
    """Remembers its answer for each listing, since most lists stay as they are while one grows."""

    def __init__(
        self,
        short: Callable[[Listing, int, View, Leaf], Short],
        check_size: Callable[[int, int], None],
        allowance: float,
        run: Run,
    ) -> None:
        self._short, self._check_size, self._allowance, self._run = short, check_size, allowance, run
        self._known: dict[Listing, Rows] = {}
        self._asked: Hashable = None

    def of(
        self, listings: Sequence[Listing], wanted: Sequence[Bools], goals: Sequence[View], *, careful: bool
    ) -> list[Rows]:
        conditions = goals[0].conditions
        arrays = (conditions.state, conditions.level, conditions.zones.down)
        asked = (conditions.thresholds, *(array.tobytes() for array in arrays), careful, any(map(np.any, wanted)))
        known = self._known if asked == self._asked else {}
        self._known, self._asked, cells = {}, asked, 0
        for listing, own in zip(listings, wanted, strict=True):
            self._known[listing] = known.get(listing) or self._useful(listing, np.flatnonzero(own), goals, careful)
            cells += len(self._known[listing].rows)
            self._check_size(cells, len(conditions) * len(goals))
        return list(self._known.values())

    def _useful(self, listing: Listing, rows: Ints, goals: Sequence[View], careful: bool) -> Rows:
        """Rows that alone break a goal are dropped, and from a long list those that another beats."""
        conditions, parts = len(goals[0].conditions), list[Rows]()
        step = max(_CELLS_AT_ONCE // conditions // len(goals), 1)
        for at in range(0, len(rows), step):
            parts.append(self._within_allowance(listing, rows[at : at + step], goals))
            self._check_size(sum(len(part.rows) for part in parts), conditions * len(goals))
        if len(parts) != 1:
            parts.append(Rows(rows[:0], [np.zeros((0, conditions))] * len(goals)))
            parts = [
                Rows(
                    np.concatenate([part.rows for part in parts]),
                    [np.concatenate(own) for own in zip(*(part.hazards for part in parts), strict=True)],
                )
            ]
        (rows, hazards), choice = parts[0], listing.options[0].choice
        if len(rows) <= _FEW_ROWS or not (choice.mixes or choice.is_placed):
            return parts[0]
        amounts = [*listing.amounts[rows].T, listing.is_bound[rows]]
        useful = np.sort(undominated(amounts, np.hstack(hazards), self._run, careful=careful))
        return Rows(rows[useful], [own[useful] for own in hazards])

    def _within_allowance(self, listing: Listing, rows: Ints, goals: Sequence[View]) -> Rows:
        if len(rows) < len(listing):
            listing = listing[np.isin(np.arange(len(listing)), rows)]
        hazards = [np.zeros((len(rows), len(goals[0].conditions))) for _ in goals]
        for copy, index in enumerate(listing.options[0].choice.copies):
            values, where, _ = self._short(listing, copy, goals[0], Leaf(index))
            hazard = hazard_of(values)[:, where]
            for view, own in zip(goals, hazards, strict=True):
                is_required = view.criterion.requires(index if copy else listing.choice)
                own += hazard if np.all(is_required) else hazard * np.reshape(is_required, (-1, 1))
        keep = np.ones(len(rows), dtype=bool)
        for view, own in zip(goals, hazards, strict=True):
            weights, constant = view.weights()
            keep &= constant + chance_of(own) @ weights <= self._allowance * (1 + 2 * FLOAT_SLACK)
        return Rows(rows, hazards) if keep.all() else Rows(rows[keep], [own[keep] for own in hazards])
