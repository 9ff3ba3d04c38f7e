"""Why a goal cannot be met, and the nearest plan that can be had. Each reason comes from lifting one restriction."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial, reduce
from typing import Any

import numpy as np

from planner.optimise.candidates.floors import out_of_reach
from planner.optimise.candidates.table import Candidates
from planner.optimise.ledger import MOST_UNITS
from planner.optimise.optimiser import LEAST_RISK, Optimiser
from planner.optimise.query import SERVES_ANYTHING
from planner.results.plan import Evaluation
from planner.rules.modules import subsystems_of
from planner.run import Run, StoppedError
from planner.scenario.deployment import Design, as_built
from planner.scenario.errors import InputError
from planner.scenario.types import ONE, Scenario, Subsystem
from planner.search.solvers.choice import Solver
from planner.system.availability import System
from planner.system.causes import causes
from planner.system.evaluate import evaluate_in
from planner.system.goal import amount, compared, resource_amount
from planner.system.zones import ZoneStates, outages_of, zones_in_use

_NEAR_THE_BEST = 0.01
"""More units may lower the unavailability for ever, so the nearest plan is within this share of the best."""
_MOST_NAMED = 4


def obstacle(scenario: Scenario, optimiser: Optimiser, solver: Solver, clock: Run) -> tuple[str, Evaluation | None]:
    """For a scenario that this optimiser has proved infeasible."""
    inquiry = _Inquiry(scenario, optimiser, solver, clock.within(clock.settings.seconds_for_a_cause))
    with suppress(StoppedError, KeyboardInterrupt, InputError):
        clock.say("No plan meets the goal; finding out why")
        return inquiry.answer()
    return f"{_no_plan(scenario)} The search for the cause was cut short.", None


def _no_plan(scenario: Scenario) -> str:
    """What the proof itself says, with no word on the cause."""
    restrictions = " and ".join(name for name, _ in _restrictions(scenario))
    return f"No plan meets the goal within {restrictions}." if restrictions else "No plan meets the goal."


class _Inquiry:
    def __init__(self, scenario: Scenario, optimiser: Optimiser, solver: Solver, clock: Run) -> None:
        self._scenario, self._optimiser, self._solver, self._clock = scenario, optimiser, solver, clock

    def answer(self) -> tuple[str, Evaluation | None]:
        """Look for the one restriction, or else the first few together, without which the goal can be met."""
        scenario, restrictions = self._scenario, list(_restrictions(self._scenario))
        trials = [[each] for each in restrictions] + [restrictions[:n] for n in range(2, len(restrictions) + 1)]
        # The last trial lifts them all. Only its proof shows that none of them is the cause.
        unrestricted = scenario
        for trial in trials:
            unrestricted = reduce(lambda lifted, restriction: restriction[1](lifted), trial, scenario)
            try:
                design = self._cheapest(unrestricted)
            except InputError:  # Lifting a restriction can leave a count with no bound, or a search past its limits.
                unrestricted = scenario
                continue
            if design is not None:
                return self._restricted([name for name, _ in trial], design)
        return self._ceiling(unrestricted)

    def _restricted(self, names: list[str], design: Design) -> tuple[str, Evaluation]:
        nearest = evaluate_in(self._optimiser.system, design)
        nearest = replace(nearest, shortfalls=(*nearest.shortfalls, *_over_max(nearest)))
        wanted = "serves anything" if self._scenario.goal.allowance is None else "meets the target"
        reason = (
            f"No plan {wanted} within {' and '.join(names)}. The nearest plan is the cheapest that otherwise would."
        )
        return " ".join([reason, *_misses(self._optimiser.system, nearest), *self._lost_with_zones()]), nearest

    def _ceiling(self, proved: Scenario) -> tuple[str, Evaluation | None]:
        """How far the hardware gets in `proved`, the least restricted scenario that is known to have no plan."""
        scenario, system = self._scenario, self._optimiser.system
        nearest = self._safest(scenario)
        try:
            best = nearest if proved is scenario else self._safest(proved)
        except InputError:
            best, proved = nearest, scenario
        is_restricted = any(_restrictions(proved))
        if best is None or scenario.goal.allowance is None:
            remedy = "check `need`, `max`, capacity and demand."
            opening = f"{_no_plan(scenario)} " if is_restricted else ""
            return f"{opening}No design of {self._hopeless(proved)} can serve: {remedy}", None
        if not scenario.goal.allowance:
            return "Parts that can fail never add up to 100%, however many there are.", nearest
        opening = _no_plan(scenario) if is_restricted else "No count reaches the target."
        figures = compared(best.unavailability, scenario.goal.allowance)
        blame = _blame(system, best, with_max=is_restricted)
        return f"{opening} At best the unavailability is about {figures}. {blame}", nearest or best

    def _cheapest(self, scenario: Scenario) -> Design | None:
        optimiser, allowance = self._quick(scenario), scenario.goal.allowance
        if (found := optimiser.cheapest(ONE if allowance is None else allowance)) is None:
            return None
        return (optimiser.safest(found.pick.cost, found) or found).design

    def _safest(self, scenario: Scenario) -> Evaluation | None:
        optimiser = self._quick(_with_goal(scenario, allowance=None))
        if (found := optimiser.safest(optimiser.ledger.budget, tolerance=_NEAR_THE_BEST / 10)) is None:
            return None
        near = max(found.pick.risk * (1 + _NEAR_THE_BEST), LEAST_RISK)
        return evaluate_in(self._optimiser.system, (optimiser.cheapest(Fraction(near), found) or found).design)

    def _lost_with_zones(self) -> list[str]:
        """A sentence on the blocks in which no candidate survives the outages that `survive_zones` names."""
        if not self._scenario.goal.survive_zones:
            return []
        try:  # Without the target, which rules out candidates too.
            candidates = self._quick(_with_goal(self._scenario, allowance=None)).candidates
        except InputError:
            return []
        lost = np.setdiff1d(candidates.block[~candidates.survives], candidates.block[candidates.survives])
        names = _names_in(self._scenario, candidates, lost)
        return [f"No permitted count of {names} survives the loss of the zones."] if names else []

    def _hopeless(self, scenario: Scenario) -> str:
        """The blocks that no candidate lets serve; failing that, the system."""
        with suppress(InputError):
            candidates = self._quick(_with_goal(scenario, allowance=None)).candidates
            if candidates.in_series:
                serves = candidates.short[:, 0] @ candidates.weights < candidates.weights.sum() * SERVES_ANYTHING
                blocks = np.setdiff1d(np.arange(len(candidates.modules)), candidates.block[serves])
                return _names_in(scenario, candidates, blocks) or "the system"
        return "the system"

    def _quick(self, scenario: Scenario) -> Optimiser:
        return Optimiser(scenario, self._solver, self._clock, quick=True)


def _restrictions(scenario: Scenario) -> Iterator[tuple[str, Callable[[Scenario], Scenario]]]:
    """Each restriction beside the target, by name, with the way to lift it."""
    goal = scenario.goal
    if goal.budget is not None:
        yield f"the budget of {amount(goal.budget)}", partial(_with_goal, budget=None)
    for resource, limit in goal.limits.items():
        name = f"the {resource} limit of {resource_amount(scenario, resource, limit)}"
        yield name, partial(_without_limit, resource=resource)
    if stocked := [unit.name for unit in scenario.hardware.values() if unit.stock is not None]:
        yield f"the stock of {_listed(stocked)}", _without_stock
    if goal.max_utilisation:
        yield "`max_utilisation`", partial(_with_goal, max_utilisation=None)
    if any(subsystem.spares for subsystem in scenario.subsystems):
        yield "the `spares` policy", partial(_with_subsystems, spares=0)
    if any(subsystem.max is not None for subsystem in scenario.subsystems):
        yield "the subsystems' `max`", partial(_with_subsystems, max=None)
    if goal.survive_zones:
        yield f"`survive_zones: {goal.survive_zones}`", partial(_with_goal, survive_zones=0)


def _with_goal(scenario: Scenario, **changes: Any) -> Scenario:
    return replace(scenario, goal=replace(scenario.goal, **changes))


def _with_subsystems(scenario: Scenario, **changes: Any) -> Scenario:
    return replace(scenario, subsystems=tuple(replace(subsystem, **changes) for subsystem in scenario.subsystems))


def _without_limit(scenario: Scenario, resource: str) -> Scenario:
    return _with_goal(scenario, limits={name: cap for name, cap in scenario.goal.limits.items() if name != resource})


def _without_stock(scenario: Scenario) -> Scenario:
    subsystems = (
        replace(subsystem, hardware=tuple(replace(unit, stock=None) for unit in subsystem.hardware))
        for subsystem in scenario.subsystems
    )
    return replace(scenario, subsystems=tuple(subsystems))


def _over_max(design: Evaluation) -> Iterator[str]:
    for subsystem, result in zip(design.scenario.subsystems, design.subsystems, strict=True):
        if subsystem.max is not None and result.count > subsystem.max:
            yield f"{subsystem.name} has {result.count} units, over its `max` of {subsystem.max}."


def _misses(system: System, nearest: Evaluation) -> list[str]:
    """What the design misses, with the subsystems that are to blame."""
    scenario, misses = system.scenario, list(nearest.shortfalls)
    if scenario.goal.survive_zones and not system.serves_peak(nearest.design, system.outages_to_survive).all():
        misses.append(
            f"What fails with the zones is {_listed(_lost_in(system, nearest.design, system.outages_to_survive))}."
        )
    return misses


def _lost_in(system: System, design: Design, outages: ZoneStates) -> list[str]:
    """The subsystems that one of these outages alone takes below peak demand."""
    peak = (system.workload.peak,)
    pairs = as_built(system.scenario, design)
    return [
        each.name for each, counts in pairs if any(counts) and system.faultless(each, counts, outages).at(peak).any()
    ]


def _to_blame_in(system: System, design: Design, outages: ZoneStates, *, with_max: bool) -> list[str]:
    """Of those, the ones that more units would not mend. The others are small only because it makes no difference."""
    scenario, lost = system.scenario, _lost_in(system, design, outages)

    def is_stuck(each: Subsystem) -> bool:
        beyond = out_of_reach(scenario, each, range(len(each.hardware)), MOST_UNITS, (system.workload.peak,), outages)
        return bool(_why_fixed(each, with_max=with_max) or beyond.any())

    return [each.name for each in scenario.subsystems if each.name in lost and is_stuck(each)] or lost


def _blame(system: System, best: Evaluation, *, with_max: bool) -> str:
    """The largest causes of the downtime that remains in the best design."""
    scenario, phrases = system.scenario, []
    largest = sorted(causes(system, best.design, best.unavailability), key=lambda cause: -cause.unavailability)
    for cause in largest[:_MOST_NAMED]:
        if cause.unavailability < best.unavailability * 2 * _NEAR_THE_BEST:
            break
        where = f" in {cause.subsystem}" if cause.subsystem else ""
        if cause.kind == "zone outages":
            zones = zones_in_use(scenario)
            lost = _to_blame_in(system, best.design, outages_of(scenario, 1), with_max=with_max)
            where = f" (one zone down takes {_listed(lost)} with it)" if lost else f" of the {len(zones)} zones"
        elif cause.kind == "demand above capacity":
            where = f" in {_listed(_to_blame_in(system, best.design, outages_of(scenario, 0), with_max=with_max))}"
        elif cause.kind == "unit failures":
            subsystem = next(each for each in scenario.subsystems if each.name == cause.subsystem)
            where += _why_fixed(subsystem, with_max=with_max)
        phrases.append(f"{cause.kind}{where}: {cause.unavailability:.3g}")
    return f"What remains comes from {'; '.join(phrases) or 'many subsystems alike'}."


def _why_fixed(subsystem: Subsystem, *, with_max: bool) -> str:
    if subsystem.external:
        return " (an external service)"
    if subsystem.count is not None:
        return " (its `count` is pinned)"
    return f" (its `max` is {subsystem.max})" if with_max and subsystem.max is not None else ""


def _names_in(scenario: Scenario, candidates: Candidates, blocks: Iterable[int]) -> str:
    members = (at for block in blocks for at in subsystems_of(candidates.modules[block]))
    return _listed([scenario.subsystems[at].name for at in members])


def _listed(names: list[str]) -> str:
    more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
    return ", ".join(names[:_MOST_NAMED]) + more
