"""Pools of hosts: their sizes, the trade between their classes, and one way for the units to stand on them."""

from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from planner.features.hosts import room_in
from planner.reports import charts, figures, wording
from planner.reports.columns import COUNT, MONEY_CHANGE, NUMBER, Column, availability_columns, money_column
from planner.reports.document import Block, Chart, Row, Section, Table
from planner.reports.sections import differences
from planner.results.details import OnOneClass
from planner.results.plan import Evaluation, HostLine
from planner.rules.hosting import Fleet, host_name
from planner.scenario.types import Unit

_MOST_ROWS = 18
_MOST_IN_A_LEGEND = 20


def pools_section(evaluation: Evaluation) -> Section:
    scales = any(line.floor for line in evaluation.hosts)
    columns = [
        *(Column("pool", "Pool"), Column("hardware", "Class"), Column("zones", "Zones", COUNT)),
        *(Column("floor", "Floor", COUNT), Column("mean", "Mean" if scales else "", NUMBER)),
        *(Column("count", "Most" if scales else "Carrying", COUNT), Column("spares", "Spares", COUNT)),
        *(Column("committed", "Committed" if scales else "", COUNT), Column("deployed", "Hosts in all", COUNT)),
        money_column("cost", "Cost", evaluation.scenario.currency),
    ]
    rows: list[Row] = [
        (
            it.name,
            it.hardware,
            len(it.zones),
            it.floor,
            it.mean,
            it.count,
            it.spares,
            it.committed,
            it.deployed,
            it.cost,
        )
        for it in evaluation.hosts
    ]
    note = ["Hosts are counted for one zone, and then in all."] * any(it.zones[1:] for it in evaluation.hosts)
    return Section("Hosts", [Table("hosts", columns, rows), *note] if rows else [])


def classes_section(chosen: Evaluation, others: Sequence[OnOneClass]) -> Section:
    """For each pool, from the fewest hosts to the most."""
    scenario = chosen.scenario
    availability, unavailability, _, downtime = availability_columns(scenario.mission is not None)
    columns = [
        *(Column("pool", "Pool" if chosen.hosts[1:] else ""), Column("hardware", "Class")),
        *(Column("deployed", "Hosts in all", COUNT), money_column("cost", "Plan's cost", scenario.currency)),
        money_column("extra_cost", "Difference", scenario.currency, MONEY_CHANGE),
        *(availability, unavailability, downtime, Column("outcome", "Outcome")),
    ]

    def row(pool: str, name: str, found: Evaluation | None, outcome: str) -> Row:
        if found is None:
            return pool, name, *[None] * 6, outcome
        hosts = sum(line.deployed for line in found.hosts if line.name == pool)
        return pool, name, hosts, found.cost, found.cost - chosen.cost, *[found.unavailability] * 3, outcome

    said = {"optimal": "its best", "infeasible": "cannot meet the goal"}
    rows = [
        row(it.pool, it.hardware, it.plan.evaluation, said.get(it.plan.status, wording.NOT_SETTLED)) for it in others
    ]
    pools = {each.pool for each in others}
    rows += [row(line.name, line.hardware, chosen, "chosen") for line in chosen.hosts if line.name in pools]
    rows.sort(key=lambda own: (own[0], own[2] is None, own[2], own[3]))
    note = "Each row is a whole plan on one class. Larger hosts waste less room, but each takes more down with it."
    if any(each.plan.status not in said for each in others):
        note += " These searches are short, and `planner compare` goes on where they stop."
    return Section("Few large hosts, or many small", [Table("host_classes", columns, rows), note] if rows else [])


class _Host(NamedTuple):
    name: str
    units: Counter[str]
    """By subsystem."""
    used: dict[str, Counter[str]]
    """By resource and subsystem."""
    left: dict[str, Fraction]
    is_full: bool


def arrangement_section(evaluation: Evaluation) -> Section:
    """Of the pools whose units fit."""
    blocks: list[Block] = []
    fleets = zip(Fleet.all_of(evaluation.scenario, evaluation.design), evaluation.hosts, strict=True)
    for number, (fleet, line) in enumerate(fleets, 1):
        if not fleet.fits():
            continue
        hosts, name = list(_hosts(fleet)), "arrangement" if number == 1 else f"arrangement_{number}"
        columns = [Column("host", "Host"), Column("units", "Units", differences.COUNTS)]
        columns += [Column(f"left:{each}", f"{each} left", NUMBER) for each in fleet.pool.resources]
        rows: list[Row] = [(each.name, _listed(each.units), *each.left.values()) for each in hosts]
        shown = hosts[:_MOST_ROWS]
        title = f"The hosts of {line.name}" + f": the first {len(shown)} of {len(hosts):,}" * (shown != hosts)
        blocks += [Table(name, columns, rows, shown=range(len(shown))), _what_is_left(fleet, line, hosts)]
        blocks.append(Chart(name, title, partial(_draw, fleet, shown), charts.bars_height(len(shown)) + 0.9))
    return Section("One arrangement", blocks)


def _listed(units: Counter[str]) -> str:
    return differences.joined(wording.units({name: count}) for name, count in units.most_common())


def _hosts(fleet: Fleet) -> Iterator[_Host]:
    classes = {each.name: each.hardware for each, _ in fleet.members}
    in_use = [
        unit for each, counts in fleet.members for unit, count in zip(each.hardware, counts, strict=True) if count
    ]
    room, size = room_in(fleet.pool, fleet.pool.hardware[0]), len(fleet.running)

    def fits(unit: Unit, left: dict[str, Fraction]) -> bool:
        return all(unit.uses.get(name, 0) <= each for name, each in left.items())

    for site, tenants in fleet.arrangement(fleet.counts, size).items():
        for host in range(size):
            units, used = Counter[str](), {name: Counter[str]() for name in room}
            for each, held in tenants.items():
                for unit, count in zip(classes[each.subsystem], held[:, host].tolist(), strict=True):
                    units += {each.subsystem: count}
                    for name in room:
                        used[name][each.subsystem] += unit.uses.get(name, 0) * count
            left = {name: each - used[name].total() for name, each in room.items()}
            is_full = not any(fits(unit, left) for unit in in_use)
            yield _Host(host_name(fleet.scenario, fleet.pool, site, host), units, used, left, is_full)


def _what_is_left(fleet: Fleet, line: HostLine, hosts: list[_Host]) -> str:
    scenario = fleet.scenario

    def left_on(some: list[_Host]) -> str:
        totals = {name: sum(each.left[name] for each in some) for name in fleet.pool.resources}
        return figures.listed(
            f"{wording.use(round(n, 2), name, scenario)} of {name}" for name, n in totals.items() if n
        )

    text = (
        f"{'At the peak, the' if line.floor else 'The'} hosts of {line.name} have {left_on(hosts) or 'nothing'} left."
    )
    if stranded := left_on([each for each in hosts if each.is_full]):
        text += f" Stranded, where no further unit fits: {stranded}."
    return f"{text} The figures hold for any arrangement that spreads each shard evenly."


def _draw(fleet: Fleet, hosts: list[_Host], axes: "charts.Axes") -> None:
    """A panel for each resource, in which a host is a bar as long as its capacity."""
    from matplotlib import colormaps
    from matplotlib.colors import to_hex

    names, pool, figure = [each.name for each, _ in fleet.members], fleet.pool, axes.figure
    many = [to_hex(colormaps["tab20"](at)) for at in range(_MOST_IN_A_LEGEND)]
    palette = charts.PALETTE if len(names) <= len(charts.PALETTE) else many
    axes.remove()
    panels = figure.subplots(1, len(pool.resources), sharey=True, squeeze=False)[0]
    for panel, resource in zip(panels, pool.resources, strict=True):
        parts = [("overhead", [pool.overhead.get(resource, 0)] * len(hosts), charts.GREY, "")]
        for at, (name, label) in enumerate(zip(names, charts.labels(names, 18), strict=True)):
            label = label if len(names) <= _MOST_IN_A_LEGEND else ""
            parts.append((label, [each.used[resource][name] for each in hosts], palette[at % len(palette)], ""))
        parts.append(("free", [each.left[resource] * (not each.is_full) for each in hosts], "#e5e7eb", ""))
        parts.append(("stranded", [each.left[resource] * each.is_full for each in hosts], "#c4c9d1", "////"))
        starts = [0.0] * len(hosts)
        for label, amounts, colour, hatch in (each for each in parts if any(each[1])):
            lengths = list(map(float, amounts))
            panel.barh(
                range(len(hosts)), lengths, 0.7, starts, color=colour, hatch=hatch, edgecolor="white", label=label
            )
            starts = list(map(float.__add__, starts, lengths))
        unit = fleet.scenario.resource_units.get(resource)
        panel.set(xlabel=charts.label(resource) + f" ({unit})" * bool(unit), ylim=(len(hosts) - 0.4, -0.6))
        panel.tick_params(axis="y", length=0)
        panel.grid(visible=False)
    panels[0].set_yticks(range(len(hosts)), charts.labels([each.name for each in hosts]))
    legend = {label: bars for panel in panels for bars, label in zip(*panel.get_legend_handles_labels(), strict=True)}
    figure.legend(legend.values(), legend.keys(), loc="outside lower center", ncols=6)
