"""In words, what keeps the best design from doing better."""

from planner.model.conditions import Conditions
from planner.model.groups.larger import Larger
from planner.model.tail_bounds import out_of_reach
from planner.model.zone_states import outages
from planner.optimise.restrictions import MOST_NAMED
from planner.prices.accounts import MOST_UNITS
from planner.results.plan import Evaluation
from planner.rules.placement import zones_in_use
from planner.scenario.deployment import as_built
from planner.scenario.nearest import listing
from planner.scenario.types import Subsystem
from planner.system.availability import System
from planner.system.causes import causes
from planner.system.zones import outages_of

_WORTH_NAMING = 0.02


def blame(system: System, best: Evaluation, unavailability: float, *, with_max: bool) -> str:
    """The largest causes of the downtime that remains in this system."""
    scenario, phrases = system.scenario, []
    for cause in sorted(causes(system, best.design, unavailability), key=lambda cause: -cause.unavailability)[
        :MOST_NAMED
    ]:
        if cause.unavailability < unavailability * _WORTH_NAMING:
            break
        where = f" in {cause.subsystem}" if cause.subsystem else f" of {cause.where}" if cause.where else ""
        if cause.kind == "zone outages":
            lost = _lost_with(system, best, 1, with_max=with_max)
            where = f" (one zone down takes {lost} with it)" if lost else f" of the {len(zones_in_use(scenario))} zones"
        elif cause.kind == "demand above capacity":
            where = f" in {_lost_with(system, best, 0, with_max=with_max)}"
        elif cause.kind == "unit failures":
            where += _why_fixed(
                next(each for each in scenario.subsystems if each.name == cause.subsystem), with_max=with_max
            )
        phrases.append(f"{cause.kind}{where}: {cause.unavailability:.3g}")
    return f"What remains comes from {'; '.join(phrases) or 'many subsystems alike'}."


def _lost_with(system: System, best: Evaluation, zones: int, *, with_max: bool) -> str:
    """The subsystems that so many zones down take below peak demand; of those, any that more units would not mend."""
    scenario, peak, states = system.scenario, (system.workload.peak,), outages_of(system.scenario, zones)
    conditions = Conditions.every(outages(tuple((zone,) for zone in zones_in_use(scenario)), zones), peak)
    needed = set(scenario.structure.subsystems())
    built = [pair for index, pair in enumerate(as_built(scenario, best.design)) if index in needed and any(pair[1])]
    lost = [each for each, counts in built if system.faultless(each, counts, states).at(peak).any()]

    def is_stuck(each: Subsystem) -> bool:
        return bool(
            _why_fixed(each, with_max=with_max)
            or out_of_reach(Larger(scenario, each, each.hardware, MOST_UNITS, 1), conditions).any()
        )

    return listing([each.name for each in list(filter(is_stuck, lost)) or lost], MOST_NAMED)


def _why_fixed(subsystem: Subsystem, *, with_max: bool) -> str:
    if subsystem.external:
        return " (an external service)"
    if subsystem.count is not None:
        return " (its `count` is pinned)"
    return f" (its `max` is {subsystem.max})" if with_max and subsystem.max is not None else ""
