"""RePyability's exact redundancy allocation."""

from itertools import pairwise

from repyability import ComponentOption, NonRepairableRBD
from surpyval import FixedEventProbability

from benchmarks.contenders.series import Data, answer, read

__all__ = ["read", "solve"]


def solve(data: Data) -> dict[str, object]:
    goal, hardware, subsystems = data["goal"], data["hardware"], data["subsystems"]
    options = {
        each["name"]: [
            ComponentOption(
                name, hardware[name]["reliability"], {"cost": hardware[name]["cost"], **hardware[name].get("uses", {})}
            )
            for name in each["hardware"]
        ]
        for each in subsystems
    }
    # A node's own model is not used once it has options.
    diagram = NonRepairableRBD(
        list(pairwise(["in", *options, "out"])), dict.fromkeys(options, FixedEventProbability.from_params(0.5))
    )
    found = diagram.allocate_redundancy(
        options,
        target=goal.get("target"),
        budget={"cost": goal["budget"], **goal.get("limits", {})} if "budget" in goal else None,
        max_units={each["name"]: each["max"] for each in subsystems},
        mixing=subsystems[0]["mix"],
    )
    return answer(
        "optimal", [[hardware[name] for name, n in mix.items() for _ in range(n)] for mix in found.mix.values()]
    )
