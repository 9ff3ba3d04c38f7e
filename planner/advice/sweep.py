"""The optimum over a range of one value."""

import re
from collections.abc import Mapping
from decimal import Decimal
from functools import partial

from planner.advice.search import Search
from planner.results.advice import Sweep
from planner.results.plan import Plan
from planner.scenario.errors import Fault, InputError
from planner.scenario.types import Scenario
from planner.simulation.workers import Workers

MOST_VALUES = 1000
_USUAL_STEPS = 10
_AMOUNT = re.compile(r"([^0-9.,+-]*)((?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]{1,2})?)((?![0-9.,]| [0-9]).*)")


def sweep(key: str, scenarios: Mapping[str, Scenario], search: Search, workers: Workers) -> Sweep:
    """`scenarios` has one for each value. Each gets the whole time limit, so that workers do not change the result."""
    solve = partial(_solve, search.solver, search.time_limit, search.seed)
    plans: list[Plan] = []
    search.expect(len(scenarios))
    with search.noting_ctrl_c():
        results = workers.map(solve, scenarios.values())
        for value in scenarios:
            search.step(f"{key} = {value}")
            plans.append(next(results))
            if search.interrupted:
                break
        results.close()
    plans += map(search.best, list(scenarios.values())[len(plans) :])
    return Sweep(plans[0].scenario, key, tuple(zip(scenarios, plans, strict=True)))


def _solve(solver: str, time_limit: float | None, seed: int, scenario: Scenario) -> Plan:
    return Search(solver, time_limit, seed).best(scenario)


def values_between(first: str, last: str, step: str | None = None) -> list[str]:
    """Both ends and the steps between them, written like the ends: `2 h`, `4 h`, `6 h`."""
    (start, form), (end, last_form) = _amount(first, "--from"), _amount(last, "--to")
    if _bare(form) != _bare(last_form):
        raise InputError(Fault(f"'{first}' and '{last}' have different units", "Write both in the same unit.", "--to"))
    size = _round_step(start, end)
    if step is not None:
        size, step_form = _amount(step, "--step")
        if not size or _bare(step_form) not in (("", ""), _bare(form)):
            remedy = "Write a number above zero, in the unit of --from and --to."
            raise InputError(Fault(f"'{step}' is not a step from '{first}' to '{last}'", remedy, "--step"))
    if abs(end - start) / size >= MOST_VALUES:
        raise InputError(Fault(f"the range has more than {MOST_VALUES:,} values", "Take a larger step.", "--step"))
    steps = int(abs(end - start) // size)
    numbers = dict.fromkeys([*(start + size.copy_sign(end - start) * index for index in range(steps + 1)), end])
    return [f"{form[0]}{number.normalize():f}{form[1]}" for number in numbers]


def _amount(text: str, option: str) -> tuple[Decimal, tuple[str, str]]:
    """The number, and what stands before and after it."""
    match = _AMOUNT.fullmatch(text.strip())
    if match is None:
        remedy = "Write a number in plain digits, with any unit: 1500, 4 h, 3 nines. Or list the values after the key."
        raise InputError(Fault(f"'{text}' cannot be counted from", remedy, option))
    return Decimal(match[2]), (match[1], match[3])


def _bare(form: tuple[str, str]) -> tuple[str, str]:
    """So that `1 year` and `5 years` have the same unit."""
    unit = form[1].strip()
    return form[0].strip(), unit.removesuffix("s") if len(unit) > 3 else unit


def _round_step(start: Decimal, end: Decimal) -> Decimal:
    """1, 2 or 5 times a power of ten. Whole ends get whole steps, since the value may be a count."""
    least = abs(end - start) / _USUAL_STEPS
    if least <= 1 and (not least or all(number == number.to_integral_value() for number in (start, end))):
        return Decimal(1)
    return next(size for digit in (1, 2, 5, 10) if (size := Decimal(digit).scaleb(least.adjusted())) >= least)
