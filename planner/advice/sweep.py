"""The optimum over a range of one value."""

import re
from collections.abc import Mapping
from contextlib import closing
from dataclasses import dataclass, field, replace
from decimal import Decimal
from itertools import islice
from threading import Event

from planner.advice.solving import best_outcome
from planner.advice.stages import step, until_stopped
from planner.results.advice import Sweep
from planner.results.outcomes import Outcome
from planner.results.plan import Plan
from planner.results.schedule import PurchaseSchedule
from planner.run import Run
from planner.scenario.errors import Fault, InputError
from planner.scenario.types import Scenario
from planner.simulation.workers import Workers

MOST_VALUES = 1000
_USUAL_STEPS = 10
_AMOUNT = re.compile(r"([^0-9.,+-]*)((?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]{1,2})?)((?![0-9.,]| [0-9]).*)")


def sweep(key: str, scenarios: Mapping[str, Scenario], run: Run, workers: Workers) -> Sweep:
    """`scenarios` has one for each value. Each gets the whole time limit, so that workers do not change the result."""
    plans: list[Outcome] = []
    solve = _Solve(run.solver, run.time_limit, run.seed, run.cancel)
    untimed = replace(run, time_limit=None)
    with until_stopped(run), closing(workers.map(solve, scenarios.values(), untimed)) as results:
        for done, value in enumerate(scenarios):
            step(run, f"{key} = {value}", done, len(scenarios))
            plans += islice(results, 1)
    for scenario in list(scenarios.values())[len(plans) :]:
        kind = PurchaseSchedule if scenario.schedule else Plan
        plans.append(kind(scenario, "unknown", run.solver, reason=f"{run.ending}."))
    return Sweep(plans[0].scenario, key, tuple(zip(scenarios, plans, strict=True)))


@dataclass(frozen=True)
class _Solve:
    solver: str
    time_limit: float | None
    seed: int
    cancel: Event = field(default_factory=Event)

    def __call__(self, scenario: Scenario) -> Outcome:
        return best_outcome(scenario, Run(self.solver, self.time_limit, self.seed, cancel=self.cancel))

    def __reduce__(self) -> tuple[object, ...]:
        """An event cannot be sent to another process, which is ended instead of being cancelled."""
        return _Solve, (self.solver, self.time_limit, self.seed)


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
    """Strips spaces and plurals, so that `1 year` and `5 years` have the same unit."""
    unit = form[1].strip()
    return form[0].strip(), unit.removesuffix("s") if len(unit) > 3 else unit


def _round_step(start: Decimal, end: Decimal) -> Decimal:
    """1, 2 or 5 times a power of ten. Whole ends get whole steps, since the value may be a count."""
    least = abs(end - start) / _USUAL_STEPS
    if least <= 1 and (not least or all(number == number.to_integral_value() for number in (start, end))):
        return Decimal(1)
    return next(size for digit in (1, 2, 5, 10) if (size := Decimal(digit).scaleb(least.adjusted())) >= least)
