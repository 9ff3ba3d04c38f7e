"""Drop the rows that another beats or equals in every column."""

import numpy as np

from planner.arrays import Amounts, Bools, Floats, Ints
from planner.run import Run

FLOAT_SLACK = 1e-11
"""The optimiser's probabilities are good to well within this share, and every bound on them is widened by it."""

_BATCH = 128
_CELLS_AT_ONCE = 100_000


def undominated(amounts: list[Amounts], chances: Floats, run: Run, *, careful: bool = False) -> Ints:
    """The indices of the rows to keep, where less is better in each of the exact `amounts` and in `chances[row, :]`.

    Of equal rows the first is kept. When `careful`, chances that rounding could have ordered wrongly decide nothing.
    Past a limit on the work the rest is kept unexamined, which costs time later but no exactness.
    """
    if len(chances) < 2:
        return np.arange(len(chances))
    if chances.shape[1] != 1:
        varying = chances[:, chances.min(axis=0) < chances.max(axis=0)]
        chances = varying if varying.size else np.zeros((len(chances), 1))
    columns = [_comparable(amount) for amount in amounts if amount.min() != amount.max()]
    if len(columns) == 1 == chances.shape[1] and not careful:
        return _staircase(columns[0], chances[:, 0])
    if len(columns) > 2 and chances.shape[1] == 1 and len(chances) > run.settings.compared_in_full and not careful:
        return _staircases(columns[1:], columns[0], chances[:, 0])
    order = np.lexsort((*reversed(columns[1:]), chances.sum(axis=1), *columns[:1]))
    rows = np.column_stack([*columns, chances])[order].T
    needs = rows.copy() if careful else rows
    if careful:
        doubtful = needs[len(columns) :]
        doubtful[doubtful < 1] *= 1 - FLOAT_SLACK
    kept, left, comparisons = [order[:0]], np.arange(len(order)), 0
    while len(left) and comparisons < run.settings.most_comparisons:
        run.check()
        batch, left = left[:_BATCH], left[_BATCH:]
        batch = batch[~np.triu(_beats(rows[:, batch], needs[:, batch]), 1).any(axis=0)]
        kept.append(order[batch])
        comparisons += len(batch) * len(left) * min(len(rows), 8 + len(rows) // 8)
        left = left[~_beats(rows[:, batch], needs[:, left]).any(axis=0)]
    return np.concatenate([*kept, order[left]])


def _staircase(amount: Floats, chance: Floats) -> Ints:
    """The case of two columns. A stable sort is quick on the sorted runs in which combinations come."""
    order = np.argsort(amount, kind="stable")
    best_so_far = np.minimum.accumulate(chance[order])
    order = order[np.concatenate([[True], best_so_far[1:] < best_so_far[:-1]])]
    return np.asarray(order[np.append(np.diff(amount[order]) > 0, True)])


def _staircases(groups: list[Floats], amount: Floats, chance: Floats) -> Ints:
    """Compare only rows that are equal in all further amounts. It keeps more, and takes a sort in place of a square."""
    order = np.lexsort((chance, amount, *groups))
    group = np.cumsum(np.any([np.diff(column[order], prepend=0) != 0 for column in groups], axis=0))
    ranks = np.unique(chance[order], return_inverse=True)[1] - group * len(order)
    return np.asarray(order[np.diff(np.minimum.accumulate(ranks), prepend=len(order)) < 0])


def _beats(first: Floats, second: Floats) -> Bools:
    """For rows given column by column: [i, j] says whether first's row i is nowhere above second's row j."""
    beats = np.ones((first.shape[1], second.shape[1]), dtype=bool)
    # Neighbouring columns tend to agree, so a scattered order rules out most pairs sooner.
    columns = np.argsort(np.arange(len(first)) * 0.618034 % 1, kind="stable")
    for done, column in enumerate(columns):
        if done and done % 4 == 0 and np.count_nonzero(beats) * 20 < beats.size:
            i, j = np.nonzero(beats)
            while done < len(columns) and len(i):
                some = columns[done : (done := done + max(_CELLS_AT_ONCE // len(i), 1)), None]
                holds = (first[some, i] <= second[some, j]).all(axis=0)
                beats[i, j], i, j = holds, i[holds], j[holds]
            break
        beats &= first[column, :, None] <= second[column]
    return beats


def _comparable(amounts: Amounts) -> Floats:
    """Floats in the same order. Amounts with more digits than a float holds are replaced by their ranks."""
    if amounts.dtype != object and amounts.max() < 2**53:
        return amounts.astype(float)
    return np.unique(amounts, return_inverse=True)[1].astype(float)
