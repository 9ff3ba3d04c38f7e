"""A design as Terraform variables, for a `.tfvars.json` file. Terraform takes the strings of such a file literally."""

import json
from itertools import cycle, islice

from planner.results.plan import Evaluation, HostLine, SubsystemResult
from planner.scenario.types import Scenario, Subsystem

_MOST_SHARDS_LISTED = 10_000
"""Past this, the list ends where it would start to repeat. Terraform's `element` wraps round, so it reads either."""


def tfvars(evaluation: Evaluation) -> str:
    """External services are left out, since there is nothing of them to deploy."""
    scenario = evaluation.scenario
    parts = zip(scenario.subsystems, evaluation.subsystems, strict=True)
    subsystems = {part.name: _variables(scenario, each, part) for each, part in parts if not each.external}
    pools = {line.name: _node_pool(line) for line in evaluation.hosts}
    return json.dumps({"subsystems": subsystems} | ({"hosts": pools} if pools else {}), indent=2) + "\n"


def _node_pool(line: HostLine) -> dict[str, object]:
    """`min` and `max` are for one zone and include the spares, as a cloud's node pool counts them."""
    sizes = {"min": (line.floor or line.count) + line.spares, "max": line.count + line.spares, "spares": line.spares}
    return {"hardware": line.hardware, "zones": line.zones, **sizes, "total": line.deployed}


def _variables(scenario: Scenario, subsystem: Subsystem, part: SubsystemResult) -> dict[str, object]:
    """Always the same keys, so that the subsystems fit one `map(object(…))`."""
    listed = part.shards if part.shards <= _MOST_SHARDS_LISTED else len(part.placements)
    return {
        "total": part.count * part.shards,
        "shards": part.shards,
        "count": part.count,
        "units": part.units,
        "placed": part.placed,
        "placements": list(islice(cycle(part.placements), listed)),
        "witness": part.witness,
        "witness_zone": scenario.zones[subsystem.witness.zone].name if subsystem.witness and part.witness else None,
        "support": part.support,
        **({"runs_on": subsystem.runs_on and subsystem.runs_on.name} if scenario.pools else {}),
    }
