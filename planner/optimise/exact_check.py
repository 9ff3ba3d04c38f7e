"""What the exact evaluator says of a design, in the optimiser's terms."""

from fractions import Fraction

from planner.optimise.criteria import Criteria
from planner.scenario.deployment import Design
from planner.system.availability import NEGLIGIBLE_SHARE, System
from planner.system.goal import breaches, is_within


class ExactCheck:
    def __init__(self, criteria: Criteria) -> None:
        self.criteria, self.system = criteria, System(criteria.scenario, workload=criteria.workload)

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
        return not breaches(self.criteria.scenario, design)

    def passes(self, design: Design, allowance: Fraction) -> bool:
        """Whether it does, and its risk is exactly within the allowance."""
        judges = ((self.system.judging(goal.written), allowance / goal.scale) for goal in self.criteria.goals)
        return all(
            is_within(own, design, float(own.unavailability(design)), line) for own, line in judges
        ) and self.obeys(design)
