"""From lists of candidates to a choice problem: their chances under every criterion, joined into blocks."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import accumulate

import numpy as np

from planner.arrays import Amounts, Floats
from planner.model.limits import SearchLimitError
from planner.optimise.candidates.listing import Listing
from planner.optimise.candidates.lists import Lists
from planner.optimise.cut_overs import Leaf
from planner.optimise.joint import Joint, Joints, Short, stacked
from planner.optimise.resolution import Resolution
from planner.optimise.risks import Layout, goals_of, suits_a_diagram
from planner.optimise.series_rows import SeriesRows
from planner.optimise.table import Table
from planner.optimise.views import View, views
from planner.prices.accounts import Accounts
from planner.rules.gates import originals
from planner.rules.modules import Module, Network, subsystems_of
from planner.run import Run
from planner.scenario.errors import Fault, Place
from planner.scenario.types import Gate
from planner.search.problem import Blocks, ChoiceProblem, Coupling

_FEW_BLOCKS = 5


class Tabulation:
    """Makes tables as the lists grow and the conditions are refined, and keeps what it can from one to the next."""

    def __init__(
        self, lists: Lists, resolution: Resolution, accounts: Accounts, coupling: Coupling | None, budget: int, run: Run
    ) -> None:
        self._lists, self._resolution, self._accounts, self._coupling, self._run = (
            lists,
            resolution,
            accounts,
            coupling,
            run,
        )
        self._scenario, self._budget = accounts.scenario, budget
        self._original = originals(self._scenario)
        self.careful = False
        """Whether a plan on the line has failed the exact check, so that near ties must not be broken by floats."""
        self.hopeless: list[int] = []
        """Where there is no table, the subsystems that have no candidate."""
        self._unlisted: set[tuple[int, Module]] = set()
        self._by_diagram = False
        self._keeps_all = False
        """Whether more candidates were kept than a table had room for, so that its conditions must be coarser."""
        self._series = SeriesRows(self._short, self._refuse_past_limit, resolution.allowance, run)

    def table(self, *, is_sparse: bool = False) -> Table | None:
        """None where some block has no candidate."""
        listings = self._lists.listings(is_sparse=is_sparse)
        if not self._keeps_all:
            with suppress(SearchLimitError):
                return self._table(listings)
            self._keeps_all = True
        return self._table(listings)

    def _table(self, listings: Sequence[Listing]) -> Table | None:
        seen, gated = views(self._resolution, listings, self._run, keeps_all=self._keeps_all), self._gated()
        free, hazards = self._free(listings, seen, gated)
        in_gates = (gated.intersection(np.unique(listing.choice).tolist()) for listing in listings if gated)
        self.hopeless = sorted(self._lists.choices.keys() - set(free.owners).union(*in_gates))
        if self.hopeless:
            return None
        block = np.cumsum(np.diff(free.owners, prepend=-1) > 0, dtype=np.int64) - 1
        room: Amounts = np.array([self._budget, *self._accounts.caps], self._accounts.dtype)
        spare = room - Blocks(block).least(free.amounts).sum(axis=0)
        joints = Joints(
            spare, self._run, careful=self.careful, many_blocks=len(seen[0].criterion.modules) > _FEW_BLOCKS
        )
        reduced = self._reduced(joints, self._leaves(joints, sorted(gated), listings, seen), seen)
        if reduced is None:
            return self._table(listings)
        self.hopeless = sorted(index for joint in joints.each if not len(joint) for index in joint.owners)
        if self.hopeless:
            return None
        layout = Layout(len(block), joints.each, self._refuse_past_limit)
        self._refuse_past_limit(len(layout), sum(own.shape[1] for own in hazards) * bool(len(block)))
        goals = goals_of(seen, reduced, hazards, layout, self._run, by_diagram=self._by_diagram)
        blocks = [free, *joints.each]
        after = np.repeat(np.arange(len(joints.each)) + len(set(free.owners)), list(map(len, joints.each)))
        amounts = np.concatenate([each.amounts for each in blocks])
        problem = ChoiceProblem(
            np.append(block, after),
            amounts[:, 0],
            amounts[:, 1:],
            self._accounts.caps,
            goals.hazard,
            goals.goals,
            self._coupling,
            goals.paths,
        )
        is_exact = self._resolution.is_exact and goals.is_exact
        is_bound = np.concatenate([each.is_bound for each in blocks])
        return Table(problem, is_bound, is_exact, seen[0].grid, listings, [each.entries for each in blocks])

    def _gated(self) -> set[int]:
        """The choices that are in some gate other than a series."""
        if self._by_diagram:
            return set(self._original)
        criteria = self._resolution.criteria
        modules = (part for each in (*criteria.goals, *criteria.shared_policies) for part in each.modules)
        numbers = (number for part in modules if not isinstance(part, int) for number in subsystems_of(part))
        return {self._original[criteria.leaves[number].subsystem] for number in numbers}

    def _free(self, listings: Sequence[Listing], seen: Sequence[View], gated: set[int]) -> tuple[Joint, list[Floats]]:
        """The candidates of all other choices, with one owner for each row, and their hazards for each goal."""
        goals, owners = [view for view in seen if not view.criterion.policy], [listing.choice for listing in listings]
        kept = self._series.of(listings, [~np.isin(own, list(gated)) for own in owners], goals, careful=self.careful)
        if not listings:
            return Joint((), np.zeros((0, 1), np.int64), np.zeros((0, 1), np.int64), np.zeros(0, bool), {}), []
        starts = accumulate(map(len, listings), initial=0)
        entries = np.concatenate([start + each.rows for start, each in zip(starts, kept, strict=False)])
        order = np.argsort(np.concatenate(owners)[entries], kind="stable")
        entries = entries[order]
        owner, amounts, is_bound = (
            np.concatenate([getattr(each, name) for each in listings])[entries]
            for name in ("choice", "amounts", "is_bound")
        )
        hazards = [np.concatenate(own)[order] for own in zip(*(each.hazards for each in kept), strict=True)]
        return Joint(tuple(owner.tolist()), entries[:, None], amounts, is_bound, {}), hazards

    def _short(self, listing: Listing, copy: int, view: View, leaf: Leaf) -> Short:
        if leaf.is_absence:
            is_bought = np.append(listing.copies[0].counts.any(axis=1), np.ones(len(listing.tail), bool))
            return Short(is_bought[:, None].astype(float), np.zeros(len(view.conditions), np.int64))
        conditions = view.conditions_of(leaf.subsystem)
        if leaf.view.window:
            conditions = replace(conditions, zones=self._resolution.states_over(leaf.view.window))
        conditions, where = conditions.seen_from(self._scenario.subsystems[leaf.subsystem])
        self._refuse_past_limit(len(listing), len(conditions))
        short = listing.shortfall(copy, conditions, self._run, leaf)
        return Short(-short, where, is_negated=True) if leaf.is_lasting else Short(short, where)

    def _leaves(
        self, joints: Joints, gated: list[int], listings: Sequence[Listing], seen: Sequence[View]
    ) -> list[dict[int, int]]:
        """Give each subsystem that is in some gate a block. For each view, the key of each leaf's chances."""
        keys: list[dict[int, int]] = [{} for _ in seen]
        uses: dict[int, list[tuple[int, View, Leaf]]] = {index: [] for index in gated}
        for view, own_keys in zip(seen if gated else (), keys, strict=False):
            for number in dict.fromkeys(view.criterion.gate.subsystems()):
                if (index := self._original[(leaf := self._resolution.criteria.leaves[number]).subsystem]) in uses:
                    own_keys[number] = joints.new_key()
                    # The goals share their conditions, and so their chances.
                    uses[index].append((own_keys[number], view if view.criterion.policy else seen[0], leaf))
        for index in gated:
            pieces, copies = [], self._lists.choices[index].copies
            for listing, start in zip(listings, accumulate(map(len, listings), initial=0), strict=False):
                if len(rows := np.flatnonzero(listing.choice == index)):
                    part, asked = (
                        listing[listing.choice == index],
                        {(id(view), leaf): view for _, view, leaf in uses[index]},
                    )
                    found = {
                        key: self._short(part, copies.index(key[1].subsystem), view, key[1])
                        for key, view in asked.items()
                    }
                    shorts = {key: found[id(view), leaf] for key, view, leaf in uses[index]}
                    pieces.append(Joint((index,), start + rows[:, None], part.amounts, part.is_bound, shorts))
            joints.each.append(joint := stacked(pieces).undominated(self._run, careful=self.careful))
            joints.spare = joints.spare - joint.amounts.min(axis=0)
        return keys

    def _reduced(self, joints: Joints, keys: list[dict[int, int]], seen: Sequence[View]) -> list[list[Module]] | None:
        """For each view, what is left of its modules. None where one is newly found to have too many joint designs."""
        found = []
        for number, (view, key) in enumerate(zip(seen, keys, strict=True)):
            parts = []
            for module in view.criterion.modules if key else ():
                if isinstance(module, int) and module not in key:
                    continue
                part = _relabelled(module, key)
                if self._by_diagram or (number, module) not in self._unlisted:
                    part = joints.reduced(part, view)
                    if isinstance(part, Network) and not self._by_diagram:
                        self._unlisted.add((number, module))
                        self._by_diagram = len(seen) == 1 and suits_a_diagram(
                            view, part, self._lists.choices.values(), self._run
                        )
                        return None
                if view.criterion.policy and isinstance(part, int):
                    joints.require(part, view.weights()[0])
                else:
                    parts.append(part)
            if self._by_diagram and len(listed := [part for part in parts if isinstance(part, int)]) > 1:
                together = joints.reduced(Network(Gate("all", tuple(range(len(listed)))), tuple(listed)), view)
                parts = [together, *(part for part in parts if not isinstance(part, int))]
            found.append(parts)
        return found

    def _refuse_past_limit(self, candidates: int, conditions: int) -> None:
        """Stop before memory runs out."""
        if candidates * conditions > (most := 2 * self._run.settings.table_cells):
            problem = f"{candidates:,} candidates × {conditions:,} conditions is past the limit of {most:,}"
            remedy = "Give the subsystems a `max`, or use fewer classes, zones or demand levels."
            raise SearchLimitError(Fault(problem, remedy, place=Place(self._scenario.file)))


def _relabelled(module: Module, keys: dict[int, int]) -> Module:
    if isinstance(module, int):
        return keys[module]
    return Network(module.gate, tuple(_relabelled(member, keys) for member in module.members))
