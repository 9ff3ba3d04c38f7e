"""The candidates of all subsystems, as a tree to search."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate, groupby, islice

import numpy as np

from planner.arrays import Floats, Ints
from planner.features import meaning
from planner.model.deployments import Deployments
from planner.optimise.candidates.choices import choices, left_out, options
from planner.optimise.candidates.listing import Listing, Tail, dealt
from planner.optimise.candidates.lists import Lists
from planner.optimise.criteria import Criteria
from planner.optimise.goals import Goal
from planner.optimise.resolution import Resolution
from planner.optimise.scaling.bound import Tree
from planner.optimise.scaling.candidates import Rows, Scalers, fixed_rows
from planner.optimise.scaling.cells import Cells
from planner.prices.accounts import Accounts
from planner.prices.charges import Charges
from planner.rules.cut_overs import instant
from planner.run import Run
from planner.scenario.deployment import Deployment, Design
from planner.scenario.errors import Fault, InputError
from planner.scenario.types import Scenario
from planner.search.problem import Blocks

_CLASSES_AT_ONCE = 4


class Candidates:
    """Of all subsystems, in lists that grow."""

    offset = 0
    """What every plan costs beside its candidates."""
    floor = 0
    """No plan costs less, whatever the tree's bound says."""
    has_hosts = False
    """Whether its designs say which hosts they have."""

    def __init__(self, scenario: Scenario, accounts: Accounts, scope: Goal, run: Run) -> None:
        self._accounts, self._run, self._scope = accounts, run, scope
        journeys = tuple(replace(each, needs=instant(each.needs)) for each in scenario.journeys)
        criteria = Criteria(replace(scenario, structure=instant(scenario.structure), journeys=journeys))
        self._resolution, self._charges = Resolution(criteria, scope.most_risk, run), Charges.of(self._accounts)
        scaled = [
            each for each in choices(criteria, self._accounts, scope.most_risk, run) if meaning.scales(each.subsystem)
        ]
        budget = scope.query(self._accounts.budget).max_cost
        self._lists = Lists(
            self._resolution,
            self._accounts,
            budget,
            run,
            coupled=self._charges is not None,
            but={each.index for each in scaled},
        )
        self._absent = [
            Listing(
                [option],
                copies := dealt(scenario, [option], np.zeros(1, int), np.zeros((1, 1), int), run),
                (),
                np.zeros(0, int),
                self._accounts.of(copies),
            )
            for option in (left_out(each) for each in scaled if each.optional)
        ]
        self._scalers = [
            Scalers(option, self._accounts, run)
            for each in scaled
            for at in range(len(each.subsystem.hardware) if each.classes else 0)
            for option in options(each, (at,))
        ]
        for each in self._scalers:
            if not each.least_cost and each.scaling.floors[1] is None:
                subsystem = each.option.choice.subsystem
                problem = f"a class of {subsystem.name} costs nothing, so nothing bounds the number of its units"
                raise InputError(Fault(problem, "Give the subsystem a `max`.", "max", subsystem.place))
        self._blocks = len(scaled) + len(self._lists.choices)
        self.grow(self._scalers)

    def grow(self, bounds: Sequence[Tail | Scalers]) -> None:
        """Of each subsystem's classes, a few of the cheapest."""
        self._lists.grow(each for each in bounds if isinstance(each, Tail))
        scalers = sorted((each for each in bounds if isinstance(each, Scalers)), key=lambda each: each.least_cost)
        for index in {each.option.choice.index for each in scalers}:
            for each in islice((each for each in scalers if each.option.choice.index == index), _CLASSES_AT_ONCE):
                each.grow()
        self.tabulate()

    def tabulate(self) -> None:
        self._run.say("Listing candidates")
        self.is_ready = False
        listings = list(map(self.worth_listing, (*self._lists.listings(), *self._absent)))
        fleets = [each.copies for each in listings] + [each.copies for each in self._scalers if each.top]
        cells = self.cells(self._resolution, [own for copies in fleets for own in copies], self._blocks)
        parts = [rows for listing in listings for rows in fixed_rows(listing, cells, self._run)]
        parts += [rows for each in self._scalers for rows in each.rows(cells, self._scope.most_risk)]
        self._parts = sorted((rows for rows in parts if len(rows.choice)), key=lambda rows: rows.choice[0])
        self._starts = list(accumulate((len(rows.choice) for rows in self._parts), initial=0))
        self.tree = (
            self._tree(self._parts, cells) if len({rows.choice[0] for rows in self._parts}) == self._blocks else None
        )
        self.is_ready = True

    def worth_listing(self, listing: Listing) -> Listing:
        return listing

    def cells(self, resolution: Resolution, fleets: Sequence[Deployments], blocks: int) -> Cells:
        return Cells(resolution, fleets, blocks, resolution.states)

    def further(self, parts: Sequence[Rows], cost: Floats) -> tuple[Floats, Floats, Floats]:
        """The candidates' costs in full, what else they use, and the limits on that."""
        return cost, np.zeros((len(cost), 0)), np.zeros(0)

    def by_block(self) -> list[list[Rows]]:
        return [list(own) for _, own in groupby(self._parts, lambda rows: rows.choice[0])]

    def entries(self, rows: Ints) -> list[Tail | Scalers | dict[int, Deployment]]:
        parts = ((bisect_right(self._starts, row) - 1, row) for row in rows.tolist())
        return [self._parts[at].entry(row - self._starts[at]) for at, row in parts]

    def bounds_among(self, rows: Ints) -> list[Tail | Scalers]:
        return [each for each in self.entries(rows[self.is_bound[rows]]) if not isinstance(each, dict)]

    def design(self, rows: Ints) -> Design:
        found = {at: own for each in self.entries(rows) if isinstance(each, dict) for at, own in each.items()}
        return tuple(found[at] for at in range(len(found)))

    def _tree(self, parts: list[Rows], cells: Cells) -> Tree:
        block = np.unique(np.concatenate([rows.choice for rows in parts]), return_inverse=True)[1]
        amounts, self.is_bound = (
            np.concatenate([rows.amounts for rows in parts]),
            np.concatenate([rows.is_bound for rows in parts]),
        )
        adding, overlapping = (np.concatenate(each) for each in zip(*(rows.risks for rows in parts), strict=True))
        cost, uses, caps = amounts[:, 0], amounts[:, 1:], self._accounts.caps
        if self._charges:
            prices, rebate = self._charges.line_below(
                uses[Blocks(block).first_least(cost)].sum(axis=0).astype(np.int64)
            )
            cost = cost + uses @ prices - rebate * (block == 0)
        capped = np.flatnonzero(caps < self._accounts.ceiling)
        self.alone: Floats = (adding + overlapping.sum(axis=2)).max(axis=1)
        adding, overlapping = adding[:, : cells.goals], overlapping[:, : cells.goals]
        cost, further, room = self.further(parts, cost)
        # A limit that no plan could reach would only slow the bound down.
        tight = Blocks(block).most(further).sum(axis=0) > room
        limits = np.concatenate([np.zeros(adding.shape[1]), caps[capped].astype(float), room[tight]])
        cells_used = overlapping.any(axis=(0, 1)) | (np.arange(overlapping.shape[2]) == 0)
        return Tree(
            block,
            cost,
            np.hstack([adding, uses[:, capped], further[:, tight]]),
            overlapping[:, :, cells_used],
            cells.share,
            cells.layer,
            self._run,
            0,
            limits,
        )
