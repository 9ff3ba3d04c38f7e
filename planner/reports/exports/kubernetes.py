"""A design as one stream of Kubernetes documents: a patch for each workload, and then the new objects."""

from collections.abc import Iterable, Iterator

import yaml

from planner.reports import figures
from planner.reports.exports.workloads import listed_counts, workloads
from planner.reports.text import one_line
from planner.results.plan import Evaluation
from planner.rules.gates import sums_above
from planner.scenario.labels import Quoted

_PATCHES = "Patches for your own workloads, as Kustomize's `patches`. For a StatefulSet, change the `kind`."
_RESOURCES = "Resources that are new, as Kustomize's `resources`. A pod with two budgets cannot be evicted."


class _Dumper(yaml.SafeDumper):
    def ignore_aliases(self, data: object) -> bool:
        return True


_Dumper.add_representer(Quoted, lambda dumper, text: dumper.represent_scalar("tag:yaml.org,2002:str", str(text), '"'))


def manifests(evaluation: Evaluation, worse: Evaluation | None) -> tuple[str, list[str]]:
    """The YAML, and the warnings, which it repeats as comments. `worse` is a way to land that misses the goal."""
    found = workloads(evaluation)
    warnings = [*_about_the_whole(evaluation, worse), *(warning for each in found for warning in each.warnings)]
    patches = _documents([*(f"Warning: {each}" for each in warnings), _PATCHES], [each.patch for each in found])
    return patches + _documents([_RESOURCES], [resource for each in found for resource in each.resources]), warnings


def _documents(comments: Iterable[str], documents: Iterable[object]) -> str:
    text = yaml.dump_all(documents, Dumper=_Dumper, sort_keys=False, explicit_start=True, width=1000)
    return "".join(f"# {one_line(line)}\n" for line in comments) + text


def _about_the_whole(evaluation: Evaluation, worse: Evaluation | None) -> Iterator[str]:
    if worse:
        moved = [
            f"{part.name} ({listed_counts({zone: sum(units.values()) for zone, units in part.placed.items()})})"
            for part, planned in zip(worse.subsystems, evaluation.subsystems, strict=True)
            if part.placed != planned.placed
        ]
        yield (
            f"These constraints also let the pods land as {figures.listed(moved)}. {worse.shortfalls[0]} "
            "Run a workload for each zone, or plan with a `count` that divides evenly among the zones."
        )
    parts = [evaluation.subsystems[at] for at in sums_above(evaluation.scenario)]
    if sharing := [part.name for part in parts if part.spares]:
        yield f"{figures.listed(sharing)} share a load. Each budget holds only while the others are whole."
