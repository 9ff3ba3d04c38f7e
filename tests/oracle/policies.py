"""`spares`, `max_utilisation`, `survive_zones` and `survive`, by trying every set of losses."""

from fractions import Fraction
from functools import lru_cache
from itertools import combinations, product

from planner.scenario.terms import Survive
from tests.oracle.availability import mentions, through
from tests.oracle.parts import DOWN
from tests.oracle.scalers import settled


@lru_cache(4096)
def least_served(part, zones_down=(), units_down=0, usable=1):
    """The least that a subsystem serves with these zones down, and up to so many further units or witnesses."""
    stands = bool(part.witness) and part.witness.zone not in zones_down
    return min(
        part.serves(working, votes, usable)
        for standing in {part.by_class(shard, zones_down) for shard in part.shards}
        for working in product(*(range(count + 1) for count in standing))
        for votes in {stands, False}
        if sum(standing) - sum(working) + stands - votes <= units_down
    )


def served(gate, levels):
    (level,) = through(gate, {index: {level: 1} for index, level in levels.items()})
    return level


def scopes(gate):
    """The outermost `sum` gates, and the subsystems that are named outside them."""
    if isinstance(gate, int) or gate.kind == "sum":
        return [gate]
    return [scope for member in gate.members for scope in scopes(member)]


def keeps_headroom(model, parts, peak):
    """`spares` and `max_utilisation`. They do not bind a subsystem that is left out."""
    usable = model.scenario.goal.max_utilisation
    for scope in scopes(model.scenario.structure):
        members = {index: parts[index] for index in mentions(scope)}
        intact = {index: least_served(part) for index, part in members.items()}
        for index, part in members.items():
            cases = [intact | {index: least_served(part, (), part.subsystem.spares)}] if part.subsystem.spares else []
            if usable:
                cases.append({each: least_served(other, usable=usable) for each, other in members.items()})
            if part.size and any(levels[index] == DOWN or served(scope, levels) < peak for levels in cases):
                return False
    return True


def survives(model, parts, peak, gate, zones, units=0, usable=1):
    """Whether a gate or subsystem serves the peak with any so many zones and further units down."""
    members = sorted(set(mentions(gate)))
    losses = product(*(range(1 if parts[index].subsystem.external else units + 1) for index in members))
    losses = [dict(zip(members, lost, strict=True)) for lost in losses if sum(lost) <= units]
    return all(
        served(gate, {index: least_served(parts[index], down, lost[index], usable) for index in members}) >= peak
        for down in combinations(range(len(model.scenario.zones)), zones)
        for lost in losses
    )


def keeps_policies(model, design):
    """Under a scaler they hold at every level of demand, with the counts that settle there."""
    if not any(each.scaler for each in design):
        return _keeps_policies(model, design, model.peak)
    levels = map(Fraction, model.scenario.demand.levels)
    return all(_keeps_policies(model, settled(model.scenario, design, level), level) for level in levels)


def _keeps_policies(model, design, peak):
    scenario, parts = model.scenario, model.parts(design)
    rules = [(index, part.subsystem.survive) for index, part in enumerate(parts) if part.size]
    of_goal = [scenario.goal.survive, scenario.goal.survive_zones and Survive(zones=scenario.goal.survive_zones)]
    rules += product((scenario.structure, *(journey.needs for journey in scenario.journeys)), of_goal)
    return keeps_headroom(model, parts, peak) and all(
        survives(model, parts, peak, gate, it.zones, it.units, it.utilisation) for gate, it in rules if it
    )
