"""The undominated designs of one module of the structure, built up from those of its members."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from planner.optimise.candidates.choices import Choice
from planner.optimise.candidates.listing import Beyond, Listing
from planner.optimise.dominance import undominated
from planner.optimise.ledger import Ledger
from planner.run import Run
from planner.scenario.types import Counts
from planner.system.arithmetic import Array
from planner.system.service import Service

_CELLS_AT_ONCE = 2_000_000


@dataclass(frozen=True, slots=True)
class Options:
    """Joint designs of some subsystems. Each service is indexed [level, design, state]."""

    choices: tuple[Choice, ...]
    listings: tuple[Listing, ...]
    rows: Array
    """[design, choice]: the row in that choice's listing."""
    cost: Array
    uses: Array
    open: Array
    services: tuple[Service, ...]
    """One; or for a subsystem with `same_as` copies, one for each."""

    def __len__(self) -> int:
        return len(self.cost)

    def designs(self, row: int) -> dict[int, Counts | Beyond]:
        """By subsystem, copies aside."""
        picked = zip(self.choices, self.listings, self.rows[row].tolist(), strict=True)
        return {choice.index: listing.design(own_row) for choice, listing, own_row in picked}

    def take(self, rows: Array) -> "Options":
        services = tuple(Service(service.levels, service.short[:, rows]) for service in self.services)
        return replace(
            self,
            rows=self.rows[rows],
            cost=self.cost[rows],
            uses=self.uses[rows],
            open=self.open[rows],
            services=services,
        )

    def undominated(self, clock: Run, *, careful: bool) -> "Options":
        """An open design never displaces a real one, which may be all that there is to show at a time limit."""
        if not len(self):
            return self
        chances = np.hstack([service.short.swapaxes(0, 1).reshape(len(self), -1) for service in self.services])
        varying = chances[:, chances.min(axis=0) < chances.max(axis=0)]
        amounts = [self.cost, *self.uses.T, self.open]
        return self.take(
            undominated(amounts, varying if varying.size else chances[:, :1], careful=careful, clock=clock)
        )


def joint_rows(groups: Sequence[Options], ledger: Ledger, most: int) -> Array | None:
    """[combination, group]: each way to take one design of every group within the budget and caps. None past `most`."""
    combinations = np.zeros((1, 0), dtype=np.int64)
    taken: Array = np.zeros((1, 1 + len(ledger.caps)), ledger.dtype)
    amounts = [np.column_stack([group.cost, group.uses]) for group in groups]
    if not all(map(len, groups)):
        return np.zeros((0, len(groups)), dtype=np.int64)
    choices = [choice for group in groups for choice in group.choices]
    room = [spare + sum(choice.least[column] for choice in choices) for column, spare in enumerate(choices[0].spare)]
    left: Array = np.array([*room, *ledger.caps[ledger.limited :]], ledger.dtype) - sum(
        own.min(axis=0) for own in amounts
    )
    for own in amounts:
        if len(combinations) * len(own) > 8 * most:
            return None
        extra = own - own.min(axis=0)
        fits = np.ones((len(combinations), len(own)), dtype=bool)
        for column, limit in enumerate(left):
            fits &= extra[:, column] <= (limit - taken[:, column])[:, None]
        before, row = np.nonzero(fits)
        if len(row) > most:
            return None
        combinations, taken = np.column_stack([combinations[before], row]), taken[before] + extra[row]
    return combinations


def joined(
    groups: Sequence[Options], rows: Array, combine: Callable[[list[Service]], Service], clock: Run, *, careful: bool
) -> Options:
    """The undominated ones of these combinations. `combine` is given the groups' services in order."""
    cells = sum(service.short[:, :1].size for group in groups for service in group.services)
    step = max(_CELLS_AT_ONCE // max(cells, 1), 256)
    batches = []
    for start in range(0, max(len(rows), 1), step):
        clock.check()
        parts = [group.take(own) for group, own in zip(groups, rows[start : start + step].T, strict=True)]
        batch = Options(
            choices=tuple(choice for part in parts for choice in part.choices),
            listings=tuple(listing for part in parts for listing in part.listings),
            rows=np.hstack([part.rows for part in parts]),
            cost=np.sum([part.cost for part in parts], axis=0),
            uses=np.sum([part.uses for part in parts], axis=0),
            open=np.any([part.open for part in parts], axis=0),
            services=(combine([service for part in parts for service in part.services]),),
        )
        batches.append(batch.undominated(clock, careful=careful))
    if len(batches) == 1:
        return batches[0]
    short = np.concatenate([batch.services[0].short for batch in batches], axis=1)
    rows, cost, uses, is_open = map(
        np.concatenate, zip(*((b.rows, b.cost, b.uses, b.open) for b in batches), strict=True)
    )
    services = (Service(batches[0].services[0].levels, short),)
    whole = replace(batches[0], rows=rows, cost=cost, uses=uses, open=is_open, services=services)
    return whole.undominated(clock, careful=careful)
