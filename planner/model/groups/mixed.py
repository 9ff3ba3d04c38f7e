"""Independent units of several classes.

Two methods give the same chances. One follows what a shard still lacks as each working unit is added, which suits few
units of any sizes. The other follows the capacity that failures take away, which suits many units with few spares.
"""

import numpy as np

from planner.arrays import Amounts, Floats, Ints, distinct_rows
from planner.model.conditions import Conditions
from planner.model.deployments import Shards
from planner.model.groups.automaton import Lack, automaton
from planner.model.groups.faultless import in_whole_numbers
from planner.model.groups.independent import tail_bound
from planner.model.limits import too_many
from planner.reliability.binomial import too_few_work
from planner.run import Run

__all__ = ["shortfall", "tail_bound"]

_CELLS_AT_ONCE = 1_000_000


def shortfall(shards: Shards, conditions: Conditions, run: Run) -> Floats:
    groups, standing = shards.groups, shards.standing(conditions)
    sizes, required = in_whole_numbers(groups, conditions)
    classes = _Classes(groups.failure[0], np.array([float(unit.correlation) for unit in groups.each[0].units]), run)
    rows = np.repeat(np.arange(len(standing)), standing.shape[1])
    keys = np.column_stack([standing.reshape(len(rows), -1), shards.need[rows], shards.shards[rows]])
    first, kind = distinct_rows(keys)
    alive, need, copies = keys[first, :-2], keys[first, -2], keys[first, -1]
    short = None
    if (
        groups.subsystem.pooling == "sum"
        and len(sizes) == 1
        and sizes.dtype != object
        and need.max() == 1
        and sizes.min()
    ):
        each = np.maximum(-(-required[0] // copies[:, None]), 1)
        spare = (alive @ sizes[0])[:, None] - each
        width, lacks = int(spare.max()), int(each.max()) * int(sizes.min())
        if width < run.settings.most_cells and width**2 < run.settings.steps_for_each_lack * lacks:
            short = classes.losing_more_than(alive, sizes[0], spare)
    if short is None:
        short = _by_automaton(shards, classes, alive, np.column_stack([need, copies]), sizes, required)
    return short[kind.reshape(standing.shape[:2])[:, conditions.state], conditions.level]


def _by_automaton(
    shards: Shards, classes: "_Classes", alive: Ints, asked: Ints, sizes: Amounts, required: Amounts
) -> Floats:
    """[row, level], for sorted rows. `asked[row]` is its need and its number of shards."""
    subsystem, settings = shards.groups.subsystem, classes.run.settings
    first, kind = distinct_rows(asked)
    starts = []
    for need, copies in asked[first].tolist():
        for amounts in (-(-required // copies)).T:
            if subsystem.pooling == "sum":
                starts.append(Lack((need, *amounts.tolist()), (True,) * alive.shape[1]))
            else:
                is_large = (sizes * (need if subsystem.pooling == "needed" else 1) >= amounts[:, None]).all(axis=0)
                starts.append(Lack((need,), tuple(is_large.tolist())))
    summed = [tuple(size) if subsystem.pooling == "sum" else () for size in sizes.T.tolist()]
    most_states = min(settings.most_sums, settings.most_cells // len(summed))
    if (found := automaton(starts, summed, int(alive.sum(axis=1).max()), most_states, classes.run)) is None:
        raise too_many(subsystem, f"more than {most_states:,} different sums of capacities")
    states = found.moves.shape[1]
    if len(alive) * states > settings.most_mixing_steps:
        raise too_many(subsystem, f"more than {settings.most_mixing_steps:,} steps to evaluate its mixes")
    own_starts = np.array(found.starts).reshape(len(first), -1)[kind]
    short, step = np.empty(own_starts.shape), max(_CELLS_AT_ONCE // states, 1)
    for rows in (slice(at, at + step) for at in range(0, len(alive), step)):
        never, place = classes.never_satisfied(alive[rows], found.moves)
        short[rows] = never[place[:, None], own_starts[rows]]
    return short


class _Classes:
    def __init__(self, failure: Floats, correlation: Floats, run: Run) -> None:
        self._failure, self._correlation, self.run = failure, correlation, run

    def losing_more_than(self, alive: Ints, sizes: Ints, spare: Ints) -> Floats:
        """[row, level]: the chance that the units which are down hold more than `spare[row, level]`."""
        width, short = max(int(spare.max()), 0) + 1, np.ones(spare.shape)
        step = max(_CELLS_AT_ONCE // 16 // width, 1)
        for rows in (slice(at, at + step) for at in range(0, len(alive), step)):
            self.run.check()
            more_than = np.zeros((width, len(alive[rows])))
            for column in np.flatnonzero(alive[rows].any(axis=0)).tolist():
                size = int(sizes[column])
                exactly, beyond = self._down(column, alive[rows, column], (width - 1) // size)
                before, more_than = more_than, beyond[np.arange(width) // size]
                for down, chance in enumerate(exactly):
                    more_than[down * size :] += chance * before[: width - down * size]
            chances = np.take_along_axis(more_than.T, np.maximum(spare[rows], 0), axis=1)
            short[rows] = np.where(spare[rows] < 0, 1, chances)
        return short

    def _down(self, column: int, counts: Ints, most: int) -> tuple[Floats, Floats]:
        """[k, row]: the chance that exactly k of one class's units are down, and that more than k are."""
        distinct, kind = np.unique(counts, return_inverse=True)
        k, failure, together = np.arange(most + 1)[:, None], self._failure[column], self._correlation[column]
        beyond = np.where(k < distinct, too_few_work(np.maximum(distinct - k, 1), k, failure), 0)
        beyond = (1 - together) * beyond + together * failure * (k < distinct)
        return -np.diff(beyond, axis=0, prepend=1)[:, kind], beyond[:, kind]

    def never_satisfied(self, alive: Ints, moves: Ints) -> tuple[Floats, Ints]:
        """For sorted rows: the chance that each lack is never made good, as [place, state], and each row's place.

        Rows that agree so far keep their chances in the first one's place, so a class costs nothing where it is absent.
        """
        begins = np.logical_or.accumulate(np.diff(alive, axis=0, prepend=-1) != 0, axis=1)
        place = np.cumsum(begins[:, -1]) - 1
        never = np.empty((place[-1] + 1, moves.shape[1]))
        never[0] = np.arange(moves.shape[1]) > 0
        parent_of = np.zeros(len(alive), dtype=np.int64)
        for column in np.flatnonzero(alive.any(axis=0)).tolist():
            failure, together = self._failure[column], self._correlation[column]
            rows = np.flatnonzero(begins[:, column] & (alive[:, column] > 0))
            places, parents = np.unique(parent_of[rows], return_inverse=True)
            before, counts = never[places], alive[rows, column]
            apart = self._with_units(before, parents, counts, moves[column], failure)
            if together:
                all_up = self._with_units(before, parents, counts, moves[column], 0.0)
                apart += together * (all_up + failure * (before[parents] - all_up) - apart)
            never[place[rows]] = apart
            parent_of = np.maximum.accumulate(place * begins[:, column])
        return never, place

    def _with_units(self, never: Floats, parents: Ints, counts: Ints, moves: Ints, failure: float) -> Floats:
        """Each parent's row of `never`, after so many more independent units of one class."""
        most = np.zeros(len(never), dtype=np.int64)
        np.maximum.at(most, parents, counts)
        by_most = np.argsort(-most, kind="stable")
        rank, current = np.argsort(by_most), never[by_most]
        still_needed = np.searchsorted(-most[by_most], -np.arange(1, most.max() + 2), side="right").tolist()
        by_count = np.argsort(counts, kind="stable")
        edges = np.searchsorted(counts[by_count], np.arange(most.max() + 2)).tolist()
        source, after = rank[parents[by_count]], np.empty((len(parents), never.shape[1]))
        for count, remaining in enumerate(still_needed):
            self.run.check()
            rows = slice(edges[count], edges[count + 1])
            after[by_count[rows]] = current[source[rows]]
            working = current[:remaining].take(moves, axis=1)
            current = working + failure * (current[:remaining] - working)
        return after
