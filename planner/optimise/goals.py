"""What a search is for, and a plan that it finds. Costs are whole numbers, in the steps of the `Accounts`."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import TypeAlias

from planner.arrays import Bools
from planner.optimise.criteria import Criteria
from planner.optimise.table import Table
from planner.scenario.deployment import Design
from planner.scenario.errors import Fault, InputError, Place
from planner.scenario.types import ONE
from planner.search.query import RISK_RESOLUTION, SERVES_ANYTHING, Pick, Query

LEAST_RISK = 1e-250
"""Plans safer than this are not told apart."""
WORTHWHILE_GAIN = Fraction(1, 10**6)
"""Money is not spent to lower the unavailability by less than this share."""
_NEARLY_AS_SAFE = 1 + 1e-5
"""A plan with so many times the least risk may still win on cost."""


@dataclass(frozen=True)
class Found:
    """A plan that takes no tail bound."""

    cost: int
    risk: float
    spell_out: Callable[[], Design] = field(repr=False)
    table: Table | None = None
    pick: Pick | None = None
    cuts: tuple[Bools, ...] = ()
    """Those that ruled out cheaper plans which floats let through."""

    @cached_property
    def design(self) -> Design:
        return self.spell_out()


@dataclass(frozen=True)
class Cheapest:
    """The least cost of a plan whose risk is, exactly, within the allowance."""

    allowance: Fraction
    budget: int | None = None
    """Beside the scenario's own."""

    def value(self, plan: Found | Pick) -> float | int:
        return plan.cost

    def query(self, most_cost: int) -> Query:
        return Query("cost", most_cost if self.budget is None else min(most_cost, self.budget), self.most_risk)

    @property
    def most_risk(self) -> float:
        return min(float(self.allowance), SERVES_ANYTHING)

    def given(self, known: Found | None) -> "Cheapest":
        """The same goal, narrowed to the plans that are no worse than a known one."""
        return self if known is None else replace(self, budget=known.cost)


@dataclass(frozen=True)
class Safest:
    """The least risk to within a share of it, or any below `LEAST_RISK`."""

    budget: int | None = None
    tolerance: float = 4 * RISK_RESOLUTION
    most_risk: float = SERVES_ANYTHING
    allowance = ONE

    def value(self, plan: Found | Pick) -> float | int:
        return plan.risk

    def query(self, most_cost: int) -> Query:
        return Query("risk", most_cost if self.budget is None else min(most_cost, self.budget), self.most_risk)

    def given(self, known: Found | None) -> "Safest":
        return (
            self
            if known is None
            else replace(self, most_risk=min(known.risk * _NEARLY_AS_SAFE + LEAST_RISK, self.most_risk))
        )


Goal: TypeAlias = Cheapest | Safest


def goal_of(criteria: Criteria) -> Goal:
    """What the scenario asks for."""
    scenario, place = criteria.scenario, Place(criteria.scenario.file)
    if criteria.allowance is not None:
        if 0 < criteria.allowance < LEAST_RISK:
            raise InputError(Fault("a plan can be made for at most 250 nines", "Lower the target.", "target", place))
        return Cheapest(criteria.allowance)
    if any(subsystem.durability is not None for subsystem in scenario.subsystems):
        return Cheapest(ONE)
    if scenario.goal.budget is None and scenario.goal.purchase_budget is None and not scenario.goal.limits:
        remedy = "Give one, as `goal: {target: 4 nines}` or `goal: {budget: 50000}`."
        raise InputError(Fault("there is no target, budget or limit to plan for", remedy, "goal", place))
    return Safest()
