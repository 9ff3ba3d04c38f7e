"""What simulation through time assumes beyond the scenario, in words for the report."""

from collections.abc import Iterator, Mapping, Sequence

from planner.rules.gates import gates_in
from planner.scenario.errors import Fault, Place
from planner.scenario.nearest import listing
from planner.scenario.types import Reliability, Scenario
from planner.simulation.groups import Group
from planner.simulation.layout import Layout


def through_time(layout: Layout) -> list[str]:
    groups, steady = layout.groups, layout.mission is None
    with_roles = [group for group in groups if group.has_roles]
    in_zones = any(group.subsystem.spread for group in with_roles)
    demand = layout.scenario.demand
    plain_zones = any(domain.source.reliability.probability for domain in layout.domains)
    plain = any(reliability.probability for _, reliability in _things(layout))
    sentences = {
        "Shards with crews, standby, fail-over or a shelf reach their steady state by a warm-up that is not judged.": (
            steady and any(group.coupled for group in groups)
        ),
        "As many units serve as `need` and peak demand take, and the largest spare takes over first.": any(
            len(group.data_classes) > 1 or group.follows_demand for group in with_roles
        ),
        "Each failure orders one replacement, and spares go first come, first served. Units that draw on a shelf but "
        "play no part in a figure are taken never to stop failing, which errs towards more downtime.": any(
            group.is_stocked for group in groups
        ),
        "A warm spare ages at its share of the pace of a serving unit.": any(
            0 < group.subsystem.standby < 1 and unit.reliability.life for group in with_roles for unit in group.classes
        ),
        "A zone's or region's loss is one take-over for a shard. Like spares are equally likely to step in.": in_zones,
        "When a leader is lost, any working unit is equally likely to become the next.": any(
            group.subsystem.leader for group in with_roles
        ),
        "Units stand on their hosts as `planner evaluate` draws them. Its figure holds for any even arrangement, so "
        "this one may do better.": bool(layout.sites),
        "The units of a host that fails are out until another is free for them, and for at least `restart`.": any(
            site.pool.spares for site in layout.sites
        ),
        "Whether a cut-over succeeds is drawn once for each outage of the primary.": any(
            gate.failure for gate in layout.cut_overs
        ),
        "A rise of demand past what the primary serves starts a cut-over too.": bool(
            layout.cut_overs and demand and demand.trace
        ),
        "Below a `sum`, a cut-over starts once the primary has lost capacity and the standby has more.": any(
            set(layout.cut_overs) & set(gates_in(gate))
            for gate in gates_in(layout.scenario.structure)
            if gate.kind == "sum"
        ),
        **{calendar.assumption: True for calendar in layout.calendars},
        **({layout.replay.stretches.assumption: True} if layout.replay else {}),
        "A zone with a plain availability has no rate of failure, so the take-overs that it causes are left out.": (
            steady and in_zones and plain_zones
        ),
        "A plain probability is spread over the mission at a constant rate of failure, with no repair.": (
            not steady and plain
        ),
    }
    return _that_apply(sentences)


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
    return _that_apply(sentences)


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
            varies and not traced and not layout.replay
        ),
        "Intervals with no demand count as fully available.": (
            layout.scenario.measure == "intervals" and demand is not None and demand.levels[0] == 0
        ),
        "Common failures arrive at `correlation` times the rate of one unit's, and each lasts one repair.": correlated,
    }
    return _that_apply(sentences)


def of_data_loss(stores: Sequence[Group]) -> list[str]:
    return _that_apply(
        {
            "Data loss is simulated for a year that starts with all units working. A zone that is down loses no data, "
            "so a site's destruction is not counted.": bool(stores),
            "Shards that share a shelf are taken to lose data independently, which overstates loss.": any(
                store.is_stocked and store.shards > 1 for store in stores
            ),
            "In a mix, every rebuild has the worst class's chance of a read error, which overstates loss.": any(
                len(store.data_classes) > 1 and any(unit.errors_in_reading for unit in store.classes)
                for store in stores
            ),
        }
    )


def of_unknowns(scenario: Scenario) -> list[str]:
    sentences = {
        "Figures that are given as ranges are taken at their medians, so nothing here covers their spread.": (
            scenario.has_ranges
        ),
        "`goal.assurance` is not judged here: `planner evaluate` does that.": scenario.goal.assurance is not None,
    }
    return _that_apply(sentences)


def of_injection(layout: Layout) -> list[str]:
    sentences = {
        "Each verdict is for the state after any take-over has succeeded.": any(it.has_roles for it in layout.groups),
        "Hosts carry what `planner evaluate` draws, and no unit has moved to a spare yet. A unit that fails beside a "
        "host is one that is left in the shard which has lost most.": bool(layout.sites),
        "Each verdict is for the state after any cut-over has succeeded.": bool(layout.cut_overs),
        "Each verdict is for a time with no planned outage. For one during it, fail the zone or the batch of units as "
        "well. The availability that remains includes planned outages.": bool(layout.calendars),
        "For that, a damaged shard's other units form full batches again, which tends to overstate downtime.": any(
            (group.batch_of_unit == 0).sum() > 1 for group in layout.groups
        ),
        "The capacity is that of the most units that run. What is served is a mean over the demand, with the units "
        "that run at each moment.": bool(layout.replay),
        "With `fan_out`, the capacity and what is served are means over the requests.": any(
            group.fan_out < group.shards for group in layout.groups
        ),
    }
    return _that_apply(sentences) + of_unknowns(layout.scenario)


def obstacle_to_periods(layout: Layout) -> Fault | None:
    """Why the periods of an SLA cannot be simulated, if so."""
    below = {index for gate in layout.cut_overs for index in gate.subsystems()}
    fanned = [
        layout.groups[at].subsystem for at in sorted(below) if layout.groups[at].fan_out < layout.groups[at].shards
    ]
    if fanned:
        problem = f"periods cannot be simulated with `fan_out` below a `failover` gate, as in {fanned[0].name}"
        remedy = "Remove `fan_out` there, which gives figures on the safe side."
        return Fault(problem, remedy, "fan_out", fanned[0].place)
    # The same availability can be many short outages or one long one.
    names = list(dict.fromkeys(name for name, it in _things(layout) if it.mttr is None and it.probability != 0))
    if not names:
        return None
    problem = f"the SLA's figures depend on how long outages last, which is not given for {listing(names, 5)}"
    return Fault(problem, "Give `mttf` and `mttr` for each.", "sla", Place(layout.scenario.file))


def _that_apply(sentences: Mapping[str, bool]) -> list[str]:
    return [sentence for sentence, applies in sentences.items() if applies]


def _things(layout: Layout) -> Iterator[tuple[str, Reliability]]:
    yield from ((unit.name, unit.reliability) for group in layout.groups for unit in group.classes)
    yield from ((host.name, host.reliability) for site in layout.sites for host in site.pool.hardware)
    yield from ((domain.name, domain.source.reliability) for domain in layout.domains)
