"""The schedule that one would write by hand: a binary for each year, subsystem, class and count, and whole orders.

It adds up the subsystems' unavailabilities, which overstates the whole a little, as they share their zones.
"""

import math
from collections import defaultdict
from itertools import product

import pulp

from benchmarks.contenders.series import Data, read

__all__ = ["read", "solve"]

_MOST_SPARES = 6
"""Beyond the count that rides out a zone."""


def solve(data: Data) -> dict[str, object]:
    terms, hardware, allowance = data["schedule"], data["hardware"], 1 - data["goal"]["target"]
    problem, years, rate = (
        pulp.LpProblem("schedule", pulp.LpMinimize),
        range(terms["years"]),
        1 + terms["discount_rate"],
    )
    bought = {key: problem.add_variable("buy_{}_{}".format(*key), 0, cat="Integer") for key in product(years, hardware)}
    cost = []
    for year in years:
        deployed, risk = defaultdict(list), []
        growth = math.prod(1 + each for each in terms["growth"][: year + 1])
        for tier in data["subsystems"]:
            own = []
            for name, unit in ((name, hardware[name]) for name in tier["hardware"]):
                need = math.ceil(data["demand"] * growth * tier["load"] / unit["capacity"] - 1e-9)
                for count in range(need, math.ceil(1.5 * need) + _MOST_SPARES):
                    if (short := _short(unit, data["zones"], count, need)) <= allowance:
                        own.append(
                            chosen := problem.add_variable(f"x{year}_{tier['name']}_{name}_{count}", cat="Binary")
                        )
                        deployed[name].append(count * chosen)
                        risk.append(short / allowance * chosen)
                        cost.append(count * _figure(unit["running_cost"]) / rate ** (year + 0.5) * chosen)
            problem += pulp.lpSum(own) == 1
        problem += pulp.lpSum(risk) <= 1
        spent = [
            unit["cost"] * (1 + unit["price_change"]) ** year * bought[year, name] for name, unit in hardware.items()
        ]
        problem += pulp.lpSum(spent) <= terms["budgets"][year]
        cost += [each / rate**year for each in spent]
        for name, unit in hardware.items():
            life = _figure(unit["service_life"])
            owned = unit["owned"] if "owned" in unit and _figure(unit["age"]) + year + 1 <= life else 0
            at_hand = (bought[at, name] for at in years if at <= year < at + life)
            problem += pulp.lpSum(deployed[name]) <= owned + pulp.lpSum(at_hand)
    problem += pulp.lpSum(cost)
    problem.solve(pulp.HiGHS(msg=False, gapRel=0, gapAbs=0))
    if (status := problem.solverModel.modelStatusToString(problem.solverModel.getModelStatus()).lower()) != "optimal":
        return {"status": status}
    return {"status": status, "cost": round(pulp.value(problem.objective), 2)}


def _figure(text: str) -> float:
    """Of `4 years` or `300 / year`."""
    return float(text.split()[0])


def _short(unit: Data, zones: Data, count: int, need: int) -> float:
    """The chance that too few are up, of units that are dealt over the zones in turn."""
    total, up, down = 0.0, unit["reliability"], 1 - unit["reliability"]
    for states in product((True, False), repeat=zones["count"]):
        left = sum(states[at % len(states)] for at in range(count))
        chance = math.prod(zones["availability"] if is_up else 1 - zones["availability"] for is_up in states)
        total += chance * sum(math.comb(left, k) * up**k * down ** (left - k) for k in range(min(need, left + 1)))
    return total
