"""How faults are named in reports and in `--fail`."""

from collections import Counter
from collections.abc import Sequence
from itertools import product

from planner.rules.hosting import host_name
from planner.scenario.errors import Fault, InputError
from planner.scenario.nearest import quoted, suggest
from planner.simulation.faults import AnyFault, Case, HostFault, UnitFault, host_faults, unit_faults, zone_of
from planner.simulation.layout import Layout
from planner.simulation.placement import OUTSIDE


def name_of(layout: Layout, fault: AnyFault) -> str:
    """SUBSYSTEM#SHARD/CLASS@ZONE, without what goes without saying; POOL#HOST@ZONE; or "zone a"."""
    if isinstance(fault, HostFault):
        site = layout.sites[fault.site]
        return host_name(layout.scenario, site.pool, site.zone, fault.berth)
    if isinstance(fault, int):
        return layout.domains[fault].name
    group = layout.groups[fault.group]
    cohorts = group.placement.cohorts
    name = _spelt(layout, fault, cohorts > 1, len(group.data_classes) > 1, True)
    return f"{name} in another shard" if fault.shard and cohorts == 1 else name


def alike(layout: Layout, fault: AnyFault) -> int:
    """How many units of one shard the fault stands for."""
    return int(layout.groups[fault.group].placed[fault.kind, fault.position]) if isinstance(fault, UnitFault) else 1


def named_case(layout: Layout, texts: Sequence[str]) -> Case:
    """A name that leaves a choice means the worst: the largest units, outside the zones that fail.

    Among staggered shards it means the first of those that have most units in the zones that fail.
    """
    meanings = _meanings(layout)
    requests, faults = [], []
    for text in map(str.strip, texts):
        name, _, count = (text, "", "1") if text in meanings else text.rpartition(":")
        if name not in meanings:
            name = name if name and count.isdecimal() else text
            problem = f"the design has no unit, zone or region {quoted(name)}"
            faults.append(Fault(problem, suggest(name, meanings), "--fail"))
        elif not (count.isdecimal() and len(count) < 10 and int(count)):
            faults.append(Fault(f"{quoted(count)} is not a number of units", f"Write it like {name}:2", "--fail"))
        else:
            requests.append((name, meanings[name], int(count)))
    down = {
        zone for _, meant, _ in requests for at in meant if isinstance(at, int) for zone in layout.domains[at].zones
    }
    lost, mentions = Counter[tuple[int, int]](), Counter[tuple[int, int]]()
    for unit in unit_faults(layout):
        lost[unit.cohort] += alike(layout, unit) * (zone_of(layout, unit) in down)
    for _, meant, _ in requests:
        mentions.update({unit.cohort for unit in meant if isinstance(unit, UnitFault)})

    def worst_first(meant: list[AnyFault]) -> list[AnyFault]:
        units = [unit for unit in meant if isinstance(unit, UnitFault)]
        shard = max((unit.cohort for unit in units), key=lambda at: (mentions[at], lost[at]), default=None)
        own = (unit for unit in units if unit.cohort == shard)
        hosts = sorted(
            (it for it in meant if isinstance(it, HostFault)), key=lambda it: layout.sites[it.site].zone in down
        )
        return [*sorted(own, key=lambda unit: zone_of(layout, unit) in down), *hosts] or meant

    taken: Counter[AnyFault] = Counter()
    for name, meant, wanted in sorted(((n, worst_first(m), w) for n, m, w in requests), key=lambda each: len(each[1])):
        for fault in meant:
            taken[fault] += (some := min(wanted, alike(layout, fault) - taken[fault]))
            wanted -= some
        if wanted:
            there = sum(alike(layout, fault) for fault in meant)
            where = "that carry units" if isinstance(meant[0], HostFault) else "in one shard"
            faults.append(Fault(f"more of {quoted(name)} are failed than the {there:,} {where}", key="--fail"))
    if faults:
        raise InputError(faults)
    return tuple(taken.elements())


def _meanings(layout: Layout) -> dict[str, list[AnyFault]]:
    meanings: dict[str, list[AnyFault]] = {}
    for unit in unit_faults(layout):
        with_shard = (False, True) if layout.groups[unit.group].placement.cohorts > 1 else (False,)
        for name in dict.fromkeys(_spelt(layout, unit, *way) for way in product(with_shard, *[(False, True)] * 2)):
            meanings.setdefault(name, []).append(unit)
    for host in host_faults(layout):
        pool, name = layout.sites[host.site].pool.name, name_of(layout, host)
        for each in dict.fromkeys([name, pool, name.replace(f"{pool}#{host.berth + 1}", pool, 1)]):
            meanings.setdefault(each, []).append(host)
    for index, domain in enumerate(layout.domains):
        meanings.setdefault(domain.source.name, [index])
        meanings[domain.name] = [index]
    return meanings


def _spelt(layout: Layout, unit: UnitFault, with_shard: bool, with_class: bool, with_zone: bool) -> str:
    group, zone = layout.groups[unit.group], zone_of(layout, unit)
    name = f"{group.subsystem.name}#{unit.shard + 1}" if with_shard else group.subsystem.name
    if with_class or unit.kind >= len(group.data_classes):
        name += f"/{group.class_names[unit.kind]}"
    return f"{name}@{layout.scenario.zones[zone].name}" if with_zone and zone != OUTSIDE else name
