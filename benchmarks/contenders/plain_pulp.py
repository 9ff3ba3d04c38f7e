"""The model that one would write by hand: a binary for each class and count, a scaled row, no gap, and HiGHS."""

import math
from itertools import combinations_with_replacement

import pulp

from benchmarks.contenders.series import Data, answer, loss, read

__all__ = ["read", "solve"]

_BUDGET_SCALE = 1e9
"""Under a budget the losses are the objective, and HiGHS cannot tell small ones apart."""


def solve(data: Data) -> dict[str, object]:
    problem, goal, choices = pulp.LpProblem("plain", pulp.LpMinimize), data["goal"], []
    for index, subsystem in enumerate(data["subsystems"]):
        classes, counts = [data["hardware"][name] for name in subsystem["hardware"]], range(1, subsystem["max"] + 1)
        if subsystem["mix"]:
            designs = [units for count in counts for units in combinations_with_replacement(classes, count)]
        else:
            designs = [(unit,) * count for unit in classes for count in counts]
        own = [(problem.add_variable(f"x{index}_{n}", cat="Binary"), units) for n, units in enumerate(designs)]
        problem += pulp.lpSum(chosen for chosen, _ in own) == 1
        choices += own
    cost = pulp.lpSum(sum(unit["cost"] for unit in units) * chosen for chosen, units in choices)
    if "target" in goal:
        allowance = -math.log(goal["target"])
        problem += cost
        problem += pulp.lpSum(loss(units) / allowance * chosen for chosen, units in choices) <= 1
    else:
        problem += pulp.lpSum(loss(units) * _BUDGET_SCALE * chosen for chosen, units in choices)
        problem += cost <= goal["budget"]
    for name, limit in goal.get("limits", {}).items():
        problem += pulp.lpSum(sum(unit["uses"][name] for unit in units) * chosen for chosen, units in choices) <= limit
    problem.solve(pulp.HiGHS(msg=False, gapRel=0, gapAbs=0))
    if (status := problem.solverModel.modelStatusToString(problem.solverModel.getModelStatus()).lower()) != "optimal":
        return {"status": status}
    return answer(status, [units for chosen, units in choices if chosen.varValue > 0.5])
