"""What simulation through time assumes beyond the scenario, in words for the report."""

from collections.abc import Iterator

from planner.scenario.errors import Fault, Place
from planner.scenario.nearest import listing
from planner.scenario.types import Reliability
from planner.simulation.layout import Layout


def through_time(layout: Layout) -> list[str]:
    groups, steady = layout.groups, layout.mission is None
    with_roles = [group for group in groups if group.has_roles]
    in_zones = any(group.subsystem.spread for group in with_roles)
    plain_zones = any(domain.source.reliability.probability for domain in layout.domains)
    plain = any(reliability.probability for _, reliability in _things(layout))
    sentences = {
        "Shards with crews, standby or fail-over reach their steady state by a warm-up, which is not judged.": (
            steady and any(group.coupled for group in groups)
        ),
        "As many units serve as `need` and peak demand take, and the largest spare takes over first.": any(
            len(group.classes) > 1 or group.follows_demand for group in with_roles
        ),
        "A warm spare ages at its share of the pace of a serving unit.": any(
            0 < group.subsystem.standby < 1 and unit.reliability.life for group in with_roles for unit in group.classes
        ),
        "When a zone fails, spares in other zones take over from the units that served in it.": in_zones,
        "A zone with a plain availability has no rate of failure, so the take-overs that it causes are left out.": (
            steady and in_zones and plain_zones
        ),
        "A plain probability is spread over the mission at a constant rate of failure, with no repair.": (
            not steady and plain
        ),
    }
    return [sentence for sentence, applies in sentences.items() if applies]


def of_a_mission(layout: Layout) -> list[str]:
    scenario = layout.scenario
    if scenario.mission is None or scenario.demand is None:
        return []
    traced = bool(scenario.demand.trace)
    sentences = {
        "The mission starts at the first row of the trace, which is replayed over and over.": traced,
        "One level of the demand curve, drawn by its share, holds for the whole mission.": (
            len(scenario.demand.levels) > 1 and not traced
        ),
        f"A mission is passed or failed, so `{scenario.measure}` gives no partial credit.": scenario.measure
        != "uptime",
    }
    return [sentence for sentence, applies in sentences.items() if applies]


def of_periods(layout: Layout) -> list[str]:
    demand = layout.scenario.demand
    varies = demand is not None and len(demand.levels) > 1
    traced = demand is not None and bool(demand.trace)
    correlated = any(
        group.subsystem.correlation or any(unit.correlation for unit in group.classes) for group in layout.groups
    )
    sentences = {
        "The trace is replayed in order, over and over, and each period starts at a random point of it.": traced,
        "A demand curve has no order, so every outage is taken to meet all its levels in their shares.": (
            varies and not traced
        ),
        "Intervals with no demand count as fully available.": (
            layout.scenario.measure == "intervals" and demand is not None and demand.levels[0] == 0
        ),
        "Common failures arrive at `correlation` times the rate of one unit's, and each lasts one repair.": correlated,
    }
    return [sentence for sentence, applies in sentences.items() if applies]


def without_outage_lengths(layout: Layout) -> Fault | None:
    """Why periods cannot be simulated, if so: the same availability can be many short outages or one long one."""
    names = list(dict.fromkeys(name for name, it in _things(layout) if it.mttr is None and it.probability != 0))
    if not names:
        return None
    problem = f"the SLA's figures depend on how long outages last, which is not given for {listing(names, 5)}"
    return Fault(problem, "Give `mttf` and `mttr` for each.", "sla", Place(layout.scenario.file))


def _things(layout: Layout) -> Iterator[tuple[str, Reliability]]:
    yield from ((unit.name, unit.reliability) for group in layout.groups for unit in group.classes)
    yield from ((domain.name, domain.source.reliability) for domain in layout.domains)
