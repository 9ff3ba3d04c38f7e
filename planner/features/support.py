"""`support`: a level for each class, whose figures replace the class's own."""

import math
from collections.abc import Iterable, Sequence
from itertools import product

from planner.features.form import Feature, OpenChoice
from planner.scenario.deployment import Deployment
from planner.scenario.errors import Fault, InputError
from planner.scenario.types import Subsystem

MOST_COMBINATIONS = 256


class Support(Feature):
    def choices(self, subsystem: Subsystem, deployment: Deployment, used: Sequence[int]) -> Sequence[Deployment]:
        """A class that is not used gets its first level, so that equal deployments compare equal."""
        if not any(subsystem.hardware[at].support for at in used):
            return (deployment._replace(support=()) if deployment.support else deployment,)
        classes = enumerate(subsystem.hardware)
        levels = [list(unit.support)[: None if at in used else 1] or [""] for at, unit in classes]
        if math.prod(map(len, levels)) > MOST_COMBINATIONS:
            problem = f"its mixes have more than {MOST_COMBINATIONS} combinations of levels"
            raise InputError(Fault(problem, "Pin the level of some classes", "support", subsystem.place))
        return [deployment._replace(support=each) for each in product(*levels)]

    def as_given(self, subsystem: Subsystem, deployment: Deployment) -> Deployment | OpenChoice:
        for unit, count in zip(subsystem.hardware, deployment.counts, strict=True):
            if count and unit.support:
                example = f"{{{unit.name}: {next(iter(unit.support))}}}"
                return OpenChoice("support", f"does not say which support {unit.name} has", example)
        return deployment

    def described(self, subsystem: Subsystem, deployment: Deployment) -> Iterable[str]:
        levels = zip(deployment.support, deployment.counts, strict=False)
        return [f"{level} support" for level in dict.fromkeys(level for level, count in levels if level and count)]
