"""A design as Terraform variables, for a `.tfvars.json` file. Terraform takes the strings of such a file literally."""

import json

from planner.results.plan import Evaluation, SubsystemResult


def tfvars(evaluation: Evaluation) -> str:
    """External services are left out, since there is nothing of them to deploy."""
    parts = zip(evaluation.scenario.subsystems, evaluation.subsystems, strict=True)
    subsystems = {part.name: _variables(part) for subsystem, part in parts if not subsystem.external}
    return json.dumps({"subsystems": subsystems}, indent=2) + "\n"


def _variables(part: SubsystemResult) -> dict[str, object]:
    placed = {zone: dict(units) for zone, units in part.placed.items()}
    unusual = {
        "shards": part.shards if part.shards > 1 else None,
        "witness": part.witness,
        "support": dict(part.support),
    }
    usual = {"count": part.count, "units": dict(part.units), "placed": placed}
    return usual | {key: value for key, value in unusual.items() if value}
