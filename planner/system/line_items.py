"""The lines of an evaluation: each subsystem, each class to order, and what is paid beside the units."""

import math
from bisect import bisect_left
from decimal import Decimal

import numpy as np

from planner.arrays import Floats
from planner.features import meaning
from planner.prices.bill import Bill, Purchase
from planner.prices.shares import costs_by_subsystem
from planner.results.plan import EnclosureLine, FixedCost, HostLine, OrderLine, Scaled, SubsystemResult
from planner.rules.dealing import layouts
from planner.rules.gates import sums_above
from planner.rules.hosting import Fleet
from planner.rules.modules import module_of
from planner.rules.pooling import follows_demand, needed_units, shard_count
from planner.scenario.deployment import Design, as_built
from planner.scenario.numbers import to_decimal
from planner.scenario.types import Counts, Gate, Placed, Scenario, Subsystem, Unit
from planner.system.arithmetic import FLOAT
from planner.system.availability import System
from planner.system.policies import DOWN, Situation, WorstCase
from planner.system.service import Service, common_levels
from planner.system.shard import Shard
from planner.system.stores import store
from planner.system.structure import serve


def subsystem_results(system: System, design: Design, bill: Bill) -> tuple[SubsystemResult, ...]:
    """One for each subsystem. The caller sets a decimal context that is wide enough to add up money."""
    scenario = (plain := system.instant.with_states_for(design)).scenario
    costs, services, branches = costs_by_subsystem(scenario, bill), plain.services(design), _Branches(plain, design)

    def alone(index: int) -> float:
        if design[index].scaler:
            return float(plain.judging(Gate("all", (index,))).unavailability(design))
        return float(plain.loss(services[index]))

    results = []
    for index, (subsystem, counts) in enumerate(as_built(scenario, design)):
        used = [(unit, count) for unit, count in zip(subsystem.hardware, counts, strict=True) if count]
        own = costs.get(subsystem.name, {})
        cost, shards = sum(own.values(), Decimal(0)), shard_count(scenario, subsystem, counts)
        shares_load = bool(used) and index in branches.sums
        results.append(
            SubsystemResult(
                name=subsystem.name,
                units={unit.name: count for unit, count in used},
                shards=shards,
                needed=branches.needed(index) if shares_load else needed_units(scenario, subsystem, counts),
                pooling=subsystem.pooling,
                costs=own,
                cost=cost,
                unavailability=branches.loss(index) if shares_load else alone(index),
                placements=tuple(_named(scenario, subsystem, way.placed) for way in layouts(subsystem, counts, shards)),
                witness=design[index].witness,
                support={unit.name: unit.level for unit, _ in used if unit.level},
                store=store(scenario, subsystem, counts, shards),
                autoscale=_scaled(scenario, subsystem, counts),
            )
        )
    return tuple(results)


def goods(scenario: Scenario, bill: Bill) -> dict[str, Purchase]:
    """By class, without those that only take room on hosts."""
    guests = scenario.guests
    return {
        name: each for name, each in bill.purchases.items() if each.unit.cost or each.running_cost or name not in guests
    }


def order_line(purchase: Purchase) -> OrderLine:
    support: dict[str, int] = {}
    for lot in purchase.lots:
        if lot.unit.level:
            support[lot.unit.level] = support.get(lot.unit.level, 0) + lot.units
    return OrderLine(
        hardware=purchase.unit.name,
        deployed=purchase.deployed,
        owned=purchase.unit.owned,
        buy=purchase.buy,
        unit_price=to_decimal(purchase.unit_price),
        total=to_decimal(purchase.total),
        running_cost=to_decimal(purchase.running_cost),
        source=purchase.unit.source,
        vendor=purchase.unit.vendor,
        shelf=purchase.spares,
        support=support,
        fill_rate=purchase.fill_rate,
    )


def host_lines(scenario: Scenario, design: Design, bill: Bill) -> tuple[HostLine, ...]:
    def line(fleet: Fleet) -> HostLine:
        (unit,), running, spares = fleet.pool.hardware, fleet.running, fleet.pool.spares or 0
        zones = tuple(scenario.zones[site].name for site in fleet.sites if site is not None)
        pool, committed = fleet.pool, _committed(unit, np.append(np.ones(spares), running))
        cost, floor = costs_by_subsystem(scenario, bill)[pool.name][unit.name], pool.count if pool.scales else None
        mean = math.fsum(running)
        return HostLine(pool.name, unit.name, len(running), spares, mean, committed, cost, zones, floor, unit.level)

    return tuple(map(line, Fleet.all_of(scenario, design)))


def _committed(unit: Unit, running: Floats) -> int:
    premium = unit.hourly_premium
    return len(running) if premium is None else int((running * float(premium) > 1 + 1e-12).sum())


def enclosure_lines(scenario: Scenario, bill: Bill) -> tuple[EnclosureLine, ...]:
    return tuple(
        EnclosureLine(
            name=each.enclosure.name,
            count=sum(each.sites.values()),
            buy=each.buy,
            purchase_cost=to_decimal(each.total),
            running_cost=to_decimal(each.running_cost),
            cost=to_decimal(each.total + each.running_cost),
            sites={"" if zone is None else scenario.zones[zone].name: count for zone, count in each.sites.items()},
        )
        for each in bill.housings
    )


def fixed_costs(bill: Bill) -> tuple[FixedCost, ...]:
    return tuple(FixedCost(fee.kind, fee.name, to_decimal(fee.cost)) for fee in bill.fees)


def _scaled(scenario: Scenario, subsystem: Subsystem, counts: Counts) -> Scaled | None:
    if (scaling := meaning.scaling(scenario, subsystem, counts)) is None:
        return None
    unit, (floor, utilisation) = subsystem.hardware[counts.index(max(counts))], scaling.chosen
    committed = _committed(unit, running := scaling.running(scaling.chosen))
    return Scaled(floor, float(utilisation), math.fsum(running), committed)


def _named(scenario: Scenario, subsystem: Subsystem, placed: Placed) -> dict[str, dict[str, int]]:
    if not subsystem.spread:
        return {}
    return {
        scenario.zones[zone].name: {unit.name: n for unit, n in zip(subsystem.hardware, held, strict=True) if n}
        for zone, held in zip(subsystem.spread, placed, strict=True)
        if any(held)
    }


class _Branches:
    """The subsystems that only ever share the load, each judged with the other members of its `sum` working."""

    def __init__(self, system: System, design: Design) -> None:
        scenario, self._whole, self._design = system.scenario, system, design
        self.sums = {
            index: [gate for gate in bearers if isinstance(gate, Gate)]
            for index, bearers in sums_above(scenario).items()
            if index not in bearers and follows_demand(scenario, scenario.subsystems[index])
        }
        self._built, self._worst = as_built(scenario, design), WorstCase(scenario, design)

    def needed(self, index: int) -> int:
        subsystem, counts = self._built[index]
        served, nothing = self._worst.served, Situation()

        def is_missed(lost: int) -> bool:
            falls = (served(gate, nothing, lost, index) < served(gate, nothing) for gate in self.sums[index])
            return served(index, nothing, lost) == DOWN or any(falls)

        spares = bisect_left(range(1, sum(counts) + 1), True, key=is_missed)
        return max(sum(counts) - spares, subsystem.least_working(sum(counts)))

    @property
    def _system(self) -> System:
        return self._whole.for_design(self._design)

    def loss(self, index: int) -> float:
        """Demand that the `sum` could never serve is no fault of one member, so that counts only while it is down."""
        service = self._system.services(self._design)[index]
        peak, down = self._system.workload.peak, service.short[:1]
        gone, losses = Service((peak,), np.ones_like(down)), []
        for gate in self.sums[index]:
            module, working = module_of(gate), {at: self._working(at) for at in gate.subsystems()}
            cases = [serve(module, working | {index: own}, peak) for own in (service, gone, working[index])]
            levels = common_levels([*cases, gone])
            with_it, without_it, never = (case.at(levels) for case in cases)
            short = np.where(never, down, with_it + down * (1 - without_it))
            losses.append(float(self._system.loss(Service(levels, short))))
        return max(losses)

    def _working(self, index: int) -> Service:
        subsystem, counts = self._built[index]
        only = Shard(self._system.scenario, subsystem, counts, FLOAT).certain(counts)
        return Service(only.levels, np.repeat(only.short[:, None], len(self._system.states), axis=1))
