"""Where units and enclosures stand."""

from dataclasses import replace

from planner.reports import figures, wording
from planner.reports.columns import COUNT, Column
from planner.reports.document import Block, Row, Section, Table
from planner.results.plan import Evaluation
from planner.scenario.deployment import Deployment
from planner.scenario.types import Subsystem

_TITLE = "Units in each zone"
_MOST_ZONE_COLUMNS = 12
_WAYS = {
    "even": "are dealt out evenly over the zones",
    "staggered": "are dealt out evenly, each shard starting where the one before it ended; the first is shown",
    "chosen": "stand where the plan chose to put them",
    "pinned": "stand where `placed` pins them",
}


def placement_section(evaluation: Evaluation) -> Section:
    scenario = evaluation.scenario
    zoned = [at for at, subsystem in enumerate(scenario.subsystems) if subsystem.spread]
    if not zoned:
        return Section(_TITLE, [])
    zones, parts = [zone.name for zone in scenario.zones], [evaluation.subsystems[at] for at in zoned]
    counts = [(part.name, {zone: sum(units.values()) for zone, units in part.placed.items()}) for part in parts]
    counts += [
        (f"{line.name} (enclosure)", dict(line.sites)) for line in evaluation.enclosures if set(line.sites) - {""}
    ]
    witnesses = {
        each.name: zones[each.witness.zone]
        for each, part in zip(scenario.subsystems, evaluation.subsystems, strict=True)
        if each.witness and part.witness
    }
    # A column for each of dozens of racks could not be read, so the page then gives their range.
    is_wide = len(zones) > _MOST_ZONE_COLUMNS
    columns = [
        Column("subsystem", "Subsystem"),
        *(Column(f"zone:{zone}", "" if is_wide else zone, COUNT) for zone in zones),
        *([Column("spread", "Units")] if is_wide else []),
        *([Column("witness", "Witness in")] if witnesses else []),
    ]
    rows: list[Row] = [
        (
            name,
            *(units.get(zone, 0) for zone in zones),
            *([wording.spread(list(units.values()))] if is_wide else []),
            *([witnesses.get(name)] if witnesses else []),
        )
        for name, units in counts
    ]
    blocks: list[Block] = [Table("placement", columns, rows), _note(evaluation, zoned)]
    if mixed := [part for part in parts if len(part.units) > 1]:
        by_class = [(part.name, zone, wording.units(units)) for part in mixed for zone, units in part.placed.items()]
        columns = [Column("subsystem", "Subsystem"), Column("zone", "Zone"), Column("units", "Units")]
        table = Table("placement_by_class", columns, by_class)
        blocks.append(replace(table, shown=range(min(len(by_class), 3 * _MOST_ZONE_COLUMNS))))
    return Section(_TITLE, blocks)


def _note(evaluation: Evaluation, zoned: list[int]) -> str:
    ways: dict[str, list[str]] = {}
    for at in zoned:
        subsystem = evaluation.scenario.subsystems[at]
        ways.setdefault(_way(subsystem, evaluation.design[at]), []).append(subsystem.name)
    sentences = ["Counts are for each shard."] if any(part.shards > 1 for part in evaluation.subsystems) else []
    for way, names in ways.items():
        sentences.append(f"{f'The units of {figures.listed(names)}' if len(ways) > 1 else 'Units'} {_WAYS[way]}.")
    return " ".join([*sentences, "The figures hold for this placement."])


def _way(subsystem: Subsystem, deployment: Deployment) -> str:
    if subsystem.placed is not None:
        return "pinned"
    if subsystem.placement == "best":
        return "even" if deployment.placed is None else "chosen"
    return subsystem.placement
