"""`witness`: one more voter for each shard, which holds no data."""

from collections.abc import Iterable, Sequence

from planner.features.form import Dependency, Feature, Item
from planner.scenario.deployment import Deployment
from planner.scenario.types import Subsystem


class Witnesses(Feature):
    """`Subsystem.need_rule` counts the witness as up."""

    def choices(self, subsystem: Subsystem, deployment: Deployment, used: Sequence[int]) -> Sequence[Deployment]:
        """A plan takes it only if it pays, but a subsystem whose count is pinned always has it."""
        if subsystem.witness is None:
            return (deployment,)
        taken = [False] if not used else [True] if subsystem.count is not None else [False, True]
        return [deployment._replace(witness=each) for each in taken]

    def as_given(self, subsystem: Subsystem, deployment: Deployment) -> Deployment:
        return deployment._replace(witness=True) if subsystem.witness and any(deployment.counts) else deployment

    def described(self, subsystem: Subsystem, deployment: Deployment) -> Iterable[str]:
        return ["a witness"] * deployment.witness

    def dependencies(self, subsystem: Subsystem) -> Sequence[Dependency]:
        witness = subsystem.witness
        return [Dependency(witness.unit.name, witness.unit.reliability, witness.zone, 1)] if witness else ()

    def items(self, subsystem: Subsystem) -> Sequence[Item]:
        return [Item(subsystem.witness.unit, subsystem.witness.zone)] if subsystem.witness else ()
