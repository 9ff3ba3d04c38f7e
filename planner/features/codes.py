"""`need: {from, to}`: the plan chooses the erasure code."""

from collections.abc import Iterable, Sequence

from planner.features.form import Feature, OpenChoice
from planner.scenario.deployment import Deployment
from planner.scenario.types import Subsystem


class Codes(Feature):
    def choices(self, subsystem: Subsystem, deployment: Deployment, used: Sequence[int]) -> Sequence[Deployment]:
        if not subsystem.most_need:
            return (deployment,)
        return [deployment._replace(need=need) for need in range(int(subsystem.need), subsystem.most_need + 1)]

    def nearby(self, subsystem: Subsystem, deployment: Deployment) -> Iterable[Deployment]:
        options = self.choices(subsystem, deployment, ())
        return sorted(options, key=lambda each: abs((each.need or 0) - (deployment.need or 0)))[:7]

    def as_given(self, subsystem: Subsystem, deployment: Deployment) -> Deployment | OpenChoice:
        if any(deployment.counts) and subsystem.most_need not in (None, subsystem.need):
            return OpenChoice("need", "gives a range for its `need`", subsystem.most_need)
        return deployment

    def described(self, subsystem: Subsystem, deployment: Deployment) -> Iterable[str]:
        return [f"need {deployment.need}"] * bool(deployment.need)
