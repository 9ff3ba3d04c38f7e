"""Refuses by name the keys that a command does not compute yet, so that none is ignored."""

from collections.abc import Callable, Iterable

from planner.scenario.errors import Fault, InputError, Place
from planner.scenario.types import Gate, Scenario


def _has_failover(gate: Gate) -> bool:
    return gate.kind == "failover" or any(isinstance(part, Gate) and _has_failover(part) for part in gate.members)


_USES: dict[str, Callable[[Scenario], object]] = {
    "placement": lambda s: any(each.placement != "even" for each in s.subsystems),
    "placed": lambda s: any(each.placed for each in s.subsystems),
    "price_factor": lambda s: (
        any(each.price_factor != 1 for each in s.zones) or any(each.price_factor != 1 for each in s.regions)
    ),
    "fixed_cost": lambda s: any(each.fixed_cost for each in s.zones),
    "witness": lambda s: any(each.witness for each in s.subsystems),
    "leader": lambda s: any(each.leader for each in s.subsystems),
    "failover": lambda s: _has_failover(s.structure),
    "maintenance": lambda s: (
        any(each.maintenance for each in s.subsystems) or any(each.maintenance for each in s.zones)
    ),
    "survive": lambda s: s.goal.survive or any(each.survive for each in s.subsystems),
    "journeys": lambda s: s.journeys,
    "fan_out": lambda s: any(each.fan_out for each in s.subsystems),
    "durability": lambda s: any(each.durability is not None for each in s.subsystems),
    "need": lambda s: any(each.most_need for each in s.subsystems),
    "assurance": lambda s: s.goal.assurance,
    "enclosures": lambda s: s.enclosures,
    "vendors": lambda s: any(s.vendors.values()),
    "resource_costs": lambda s: s.resource_costs,
    "support": lambda s: any(unit.support for each in s.subsystems for unit in each.hardware),
    "shelf": lambda s: any(unit.shelf for unit in s.hardware.values()),
    "age": lambda s: s.mission and any(unit.reliability.age for unit in s.hardware.values()),
    "purchase_budget": lambda s: s.goal.purchase_budget is not None,
}
NEW_KEYS = tuple(_USES)


def refuse_unbuilt(scenario: Scenario, command: str, keys: Iterable[str]) -> None:
    """Raise InputError if the scenario uses any of these keys."""
    place = Place(scenario.file)
    faults = [
        Fault(f"`{command}` cannot compute this", "Leave it out", key, place) for key in keys if _USES[key](scenario)
    ]
    if faults:
        raise InputError(faults)
