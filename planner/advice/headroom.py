"""How much more often each subsystem's units may fail before the target is lost."""

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import partial

from scipy.optimize import brentq

from planner.advice.changes import failing_faster
from planner.advice.stages import until_stopped
from planner.results.advice import Headroom, UnitLimit
from planner.results.plan import Evaluation
from planner.rules.gates import originals
from planner.rules.groups import unit_failure
from planner.run import Run
from planner.scenario.types import Unit
from planner.system.availability import System
from planner.system.evaluate import SMALLEST_FIGURE
from planner.system.variants import Variants

_DOUBLINGS = (1, 2, 4, 8, 16, 32, 64, 128)
"""After the last, a unit with thirty nines is as good as dead."""
_TOLERANCE = 1e-9


def headroom(evaluation: Evaluation, run: Run) -> tuple[Headroom, ...]:
    """For each subsystem that is bought, together with its copies, until the run is over. The tightest first."""
    scenario, design, allowance = evaluation.scenario, evaluation.design, evaluation.scenario.goal.allowance
    if allowance is None or run.is_over:
        return ()
    system = System(scenario)
    variants = Variants(system, system.services(design))
    alike = defaultdict(list)
    for index, original in enumerate(originals(scenario)):
        if any(design[index].counts):
            alike[original].append(index)

    def excess(original: int, doublings: float) -> float:
        """Above zero once the target is lost. In logarithms it is almost a straight line."""
        run.check()
        factor = Fraction(2.0**doublings)
        hardware = tuple(
            replace(unit, reliability=failing_faster(unit.reliability, factor, scenario.mission)) if count else unit
            for unit, count in zip(scenario.subsystems[original].hardware, design[original].counts, strict=True)
        )
        changes = {
            i: system.service(replace(scenario.subsystems[i], hardware=hardware), design[i].counts)
            for i in alike[original]
        }
        unavailability = float(system.loss(variants.replaced(changes)))
        return math.log(max(unavailability, SMALLEST_FIGURE) / max(float(allowance), SMALLEST_FIGURE))

    found = []
    with until_stopped(run):
        for original in alike:
            subsystem, factor = scenario.subsystems[original], _largest_factor(partial(excess, original))
            used = (unit for unit, count in zip(subsystem.hardware, design[original].counts, strict=True) if count)
            found.append(Headroom(subsystem.name, factor, tuple(_limit(u, factor, scenario.mission) for u in used)))
    return tuple(sorted(found, key=lambda each: each.factor or math.inf))


def _largest_factor(excess: Callable[[float], float]) -> float | None:
    safe = 0
    for doublings in _DOUBLINGS:
        if excess(doublings) > _TOLERANCE / 1000:
            if excess(safe) >= 0:  # The plan sits on the line.
                return 2.0**safe
            return float(2.0 ** max(brentq(excess, safe, doublings, xtol=_TOLERANCE) - 2 * _TOLERANCE, 0))
        safe = doublings
    return None


def _limit(unit: Unit, factor: float | None, mission: Fraction | None) -> UnitLimit:
    today = unit.reliability
    worst = None if factor is None else failing_faster(today, Fraction(factor), mission)
    return UnitLimit(
        hardware=unit.name,
        unavailability=float(unit_failure(today, mission)),
        unavailability_limit=None if worst is None else float(unit_failure(worst, mission)),
        mttf_hours=None if today.mttf is None else float(today.mttf),
        mttf_limit_hours=None if worst is None or worst.mttf is None else float(worst.mttf),
    )
