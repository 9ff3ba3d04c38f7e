"""Designs as the search sees them: what each takes, and how it fares in the search's own draws."""

from collections.abc import Collection
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from planner.advice.assurance.assess import FEWEST_DRAWS
from planner.arrays import Bools, Floats
from planner.prices.bill import bill_for
from planner.prices.orders import has_plain_price, most_deployable
from planner.rules.placement import lots_of
from planner.scenario.changes import classes_of
from planner.scenario.deployment import Deployment, Design
from planner.scenario.types import Gate
from planner.system.goal import broken_policies
from planner.system.guesses.batch import Workspace
from planner.system.guesses.draws import Draws, Stream, power_of_two
from planner.system.guesses.memo import Memo
from planner.system.guesses.sample import Model, Sample, ratios, targets_of
from planner.system.guesses.unknowns import unknowns_of

_USUAL_DRAWS = 1 << 12
_MOST_DRAWS = 1 << 15
_FAILURES_AT_THE_LINE = 200
"""A high assurance takes more draws, so that enough of them fail."""
_WORK_OF_A_DESIGN = 1e8
_WORK_OF_A_PRICE = 50_000
"""For each subsystem."""
_HOPELESS = 100.0
"""A draw that takes so many times its allowance is no worse than one that takes more."""
_MEMO_BYTES = 40_000_000


@dataclass(frozen=True, slots=True)
class Trial:
    design: Design
    cost: Fraction
    chance: float
    excess: float
    """The mean log of the worst target's share of its allowance. It tells apart designs with the same chance."""


class Trials:
    """Every design that has been tried, on one set of draws."""

    def __init__(self, space: Workspace, first: Design, level: float) -> None:
        self.space, scenario = space, space.scenario
        self._targets = [each for each in targets_of(scenario) if each.allowance is not None]
        lines = (float(each.allowance or 0) for each in self._targets if isinstance(each.part, Gate))
        model = Model(space, self._targets, min(lines, default=1))
        work, batch_size = model.measured(first)
        wanted = power_of_two(2 * _FAILURES_AT_THE_LINE / (1 - level), _USUAL_DRAWS, _MOST_DRAWS)
        self.draws = power_of_two(_WORK_OF_A_DESIGN / work, FEWEST_DRAWS, wanted)
        names = list(dict.fromkeys([*(each.name for each in unknowns_of(scenario, first)), *scenario.unknowns]))
        self._sample = Sample(model, Draws(names, self.draws, space.run.seed, Stream.SEARCHING), batch_size)
        self._memo = Memo(_MEMO_BYTES)
        self.known: dict[Design, Trial] = {}
        self.highest_chance = 0.0
        self._amounts: dict[Design, tuple[Fraction, Floats, bool]] = {}
        self._bills: dict[tuple[tuple[int, Deployment], ...], list[Fraction | int]] = {}
        self._keeps_policies: dict[Design, bool] = {}
        units = classes_of(scenario).values()
        self._stocks = {unit.name: most for unit in units if (most := most_deployable(unit)) is not None}
        self._caps = [scenario.goal.purchase_budget, *scenario.goal.limits.values(), *self._stocks.values()]
        self.caps: Floats = np.array([np.inf if cap is None else float(cap) for cap in self._caps])
        """On all of `amounts` but the first."""
        shared = (
            scenario.pools or scenario.enclosures or scenario.vendors or any(zone.fixed_cost for zone in scenario.zones)
        )
        self.costs_add_up = not shared and all(map(has_plain_price, units))

    def of(self, design: Design) -> Trial:
        if design not in self.known:
            worst = self.ratios(design).max(axis=0)
            excess = float(np.log(np.maximum(worst, 1e-30)).mean())
            self.known[design] = Trial(design, self.cost(design), float((worst <= 1).mean()), excess)
            self.highest_chance = max(self.highest_chance, self.known[design].chance)
        return self.known[design]

    def ratios(self, design: Design) -> Floats:
        """[target, draw]: each figure as a share of its allowance."""
        return self._memo.get(
            design, lambda: np.minimum(ratios(self._targets, self._sample.figures(design)), _HOPELESS)
        )

    def lost_by(self, design: Design, subsystems: Collection[int]) -> Bools:
        """The draws in which these subsystems miss a target, whatever the others get."""

        def lost() -> Bools:
            return np.asarray((ratios(self._targets, self._sample.figures(design, subsystems)) > 1).any(axis=0))

        return self._memo.get((*subsystems, *(design[index] for index in subsystems)), lost)

    def cost(self, design: Design) -> Fraction:
        return self._priced(design)[0]

    def amounts(self, design: Design) -> Floats:
        """Its cost, its purchases, and what it takes of each limit and stock."""
        return self._priced(design)[1]

    def keeps_rules(self, design: Design) -> bool:
        """All but the budget."""
        return self._priced(design)[2] and self.keeps_policies(design)

    def keeps_policies(self, design: Design) -> bool:
        if design not in self._keeps_policies:
            self._keeps_policies[design] = not broken_policies(self.space.scenario, design)
        return self._keeps_policies[design]

    def _priced(self, design: Design) -> tuple[Fraction, Floats, bool]:
        if design not in self._amounts:
            groups = (
                [((at, own),) for at, own in enumerate(design)] if self.costs_add_up else [tuple(enumerate(design))]
            )
            cost, *taken = (sum(column, Fraction(0)) for column in zip(*map(self._taken_by, groups), strict=True))
            is_within = all(cap is None or each <= cap for each, cap in zip(taken, self._caps, strict=True))
            self._amounts[design] = cost, np.array([cost, *taken], dtype=float), is_within
            self.space.fixed_work += _WORK_OF_A_PRICE * 4
        return self._amounts[design]

    def _taken_by(self, deployments: tuple[tuple[int, Deployment], ...]) -> list[Fraction | int]:
        """The exact `amounts` of some subsystems, by their indices."""
        if deployments not in self._bills:
            scenario = self.space.scenario
            built = ((own.built(scenario.subsystems[at]), own.counts) for at, own in deployments)
            bill = bill_for(scenario, [lot for pair in built for lot in lots_of(scenario, *pair)])
            uses, held = bill.uses(), {name: each.needed for name, each in bill.purchases.items()}
            limited = [
                *(uses.get(name, 0) for name in scenario.goal.limits),
                *(held.get(name, 0) for name in self._stocks),
            ]
            self._bills[deployments] = [bill.cost, bill.purchase_cost, *limited]
            self.space.fixed_work += _WORK_OF_A_PRICE * len(deployments)
        return self._bills[deployments]
