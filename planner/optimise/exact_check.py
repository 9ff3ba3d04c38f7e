"""What the exact evaluator says of a design, in the optimiser's terms."""

from fractions import Fraction
from functools import cached_property

from planner.features import meaning
from planner.optimise.criteria import Criteria
from planner.prices.accounts import Accounts
from planner.prices.bill import price
from planner.rules.durability import loss_per_year
from planner.rules.hosting import misfits
from planner.rules.placement import pinned
from planner.scenario.deployment import Design
from planner.scenario.types import Scenario
from planner.system.availability import NEGLIGIBLE_SHARE, System
from planner.system.goal import breaches, is_within, over_their_quotas, overruns


class ExactCheck:
    def __init__(self, criteria: Criteria) -> None:
        self.criteria, self.system = criteria, System(criteria.scenario, workload=criteria.workload)

    @cached_property
    def accounts(self) -> Accounts:
        return Accounts(self.relaxed)

    @cached_property
    def relaxed(self) -> Scenario:
        return meaning.relaxed(self.criteria.scenario)

    @property
    def is_relaxed(self) -> bool:
        """Whether the search works on a relaxation, whose plans this must price and judge again."""
        return self.relaxed is not self.criteria.scenario

    def cost(self, design: Design) -> int:
        return self.accounts.whole(price(self.criteria.scenario, design).cost)

    def keeps_rules(self, design: Design) -> bool:
        """Whether it keeps to the budgets, limits and stocks, and to each `durability`."""
        scenario = pinned(self.criteria.scenario, design)
        stores = (
            (each, own) for each, own in zip(scenario.subsystems, design, strict=True) if each.durability is not None
        )
        is_durable = all(loss_per_year(scenario, each, own) <= (each.durability or 0) for each, own in stores)
        return (
            is_durable
            and not any(misfits(scenario, design))
            and not any(overruns(scenario, price(self.criteria.scenario, design)))
        )

    @property
    def doubt(self) -> float:
        """The share by which its figure may lie above the true one, as it counts unlikely states as outages."""
        return 2 * NEGLIGIBLE_SHARE * (self.system.has_many_zones or self.criteria.has_cut_overs)

    def risk(self, design: Design) -> float:
        return max(
            float(self.system.judging(goal.written).unavailability(design)) * float(goal.scale)
            for goal in self.criteria.goals
        )

    def obeys(self, design: Design) -> bool:
        """Whether it keeps to every policy."""
        return not (over_their_quotas(self.criteria.scenario, design) or breaches(self.criteria.scenario, design))

    def passes(self, design: Design, allowance: Fraction) -> bool:
        """Whether it does, and its risk is exactly within the allowance."""
        judges = ((self.system.judging(goal.written), allowance / goal.scale) for goal in self.criteria.goals)
        return all(
            is_within(own, design, float(own.unavailability(design)), line) for own, line in judges
        ) and self.obeys(design)
