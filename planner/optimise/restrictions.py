"""Each restriction beside the targets, by name, with the way to lift it."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from planner.scenario.changes import with_goal, with_pools, with_units
from planner.scenario.nearest import listing
from planner.scenario.types import Scenario
from planner.system.goal import amount, resource_amount

MOST_NAMED = 4


class Restriction(NamedTuple):
    name: str
    lifted: Callable[[Scenario], Scenario]
    is_policy: bool = False
    """Whether it asks the plan to survive some failures."""


def restrictions(scenario: Scenario) -> Iterator[Restriction]:
    """What may stand in a goal's way. The restrictions that cost the user least to lift come first."""
    goal, subsystems = scenario.goal, scenario.subsystems
    if goal.budget is not None:
        yield Restriction(f"the budget of {amount(goal.budget)}", partial(with_goal, budget=None))
    if goal.purchase_budget is not None:
        yield Restriction(
            f"the `purchase_budget` of {amount(goal.purchase_budget)}", partial(with_goal, purchase_budget=None)
        )
    for resource, limit in goal.limits.items():
        yield Restriction(
            f"the {resource} limit of {resource_amount(scenario, resource, limit)}",
            partial(_without_limit, resource=resource),
        )
    if stocked := [unit.name for unit in scenario.hardware.values() if unit.stock is not None]:
        yield Restriction(f"the stock of {listing(stocked, MOST_NAMED)}", _without_stock)
    if goal.max_utilisation:
        yield Restriction("`max_utilisation`", partial(with_goal, max_utilisation=None))
    if any(each.spares for each in subsystems):
        yield Restriction("the `spares` policy", partial(_with_subsystems, spares=0))
    if any(each.max is not None for each in subsystems):
        yield Restriction("the subsystems' `max`", partial(_with_subsystems, max=None))
    if any(each.max is not None for each in scenario.pools.values()):
        yield Restriction("the pools' `max`", partial(with_pools, change=partial(replace, max=None)))
    if any(quota.name for each in subsystems for quota in each.quotas):
        yield Restriction("`max_share`", partial(_with_subsystems, quotas=()))
    if goal.survive_zones:
        yield Restriction(f"`survive_zones: {goal.survive_zones}`", partial(with_goal, survive_zones=0), is_policy=True)
    if goal.survive or any(each.survive for each in subsystems):
        yield Restriction(
            "the `survive` policy",
            lambda own: _with_subsystems(with_goal(own, survive=None), survive=None),
            is_policy=True,
        )
    if stores := [each.name for each in subsystems if each.durability is not None]:
        yield Restriction(
            f"the `durability` of {listing(stores, MOST_NAMED)}", partial(_with_subsystems, durability=None)
        )


def _with_subsystems(scenario: Scenario, **changes: Any) -> Scenario:
    return replace(scenario, subsystems=tuple(replace(subsystem, **changes) for subsystem in scenario.subsystems))


def _without_limit(scenario: Scenario, resource: str) -> Scenario:
    return with_goal(scenario, limits={name: cap for name, cap in scenario.goal.limits.items() if name != resource})


def _without_stock(scenario: Scenario) -> Scenario:
    return with_units(scenario, lambda unit: replace(unit, stock=None))
