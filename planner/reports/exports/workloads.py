"""What a design asks of each Kubernetes workload.

A patch holds only numbers, maps and spread constraints, which merge with what the workload has. It names no selector,
which cannot be changed, and no strategy or affinity, which it would replace.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from planner.reports import figures
from planner.reports.exports.spread import Spread, spread_of
from planner.reports.text import one_line
from planner.results.plan import Evaluation, SubsystemResult
from planner.scenario.labels import Quoted, label_values, valid_names
from planner.scenario.types import Scenario, Subsystem

LABEL = "planner/workload"
"""The patch puts it on the pods. Their own labels are unknown, and to change one could break the selector."""
_ZONE, _REGION, _NODE = "topology.kubernetes.io/zone", "topology.kubernetes.io/region", "kubernetes.io/hostname"


@dataclass(frozen=True)
class Workload:
    """One subsystem. Kustomize takes the patch and the resources apart."""

    patch: dict[str, Any]
    resources: list[dict[str, Any]]
    warnings: list[str]


def workloads(evaluation: Evaluation) -> list[Workload]:
    """External services are left out, since there is nothing of them to deploy."""
    scenario = evaluation.scenario
    deployed = [at for at, subsystem in enumerate(scenario.subsystems) if not subsystem.external]
    names = valid_names(scenario.subsystems[at].name for at in deployed)
    families: dict[str, list[SubsystemResult]] = {}
    for at in deployed:
        # A subsystem and its copies are never worked on together, so they share one budget.
        subsystem = scenario.subsystems[at]
        head = subsystem.same_as if subsystem.same_as and subsystem.maintenance else subsystem.name
        families.setdefault(head, []).append(evaluation.subsystems[at])
    found = []
    for at in deployed:
        subsystem, part, spread = scenario.subsystems[at], evaluation.subsystems[at], spread_of(evaluation, at)
        name, family = names[part.name], families.get(part.name, [])
        most_out = min(subsystem.maintenance.at_once if subsystem.maintenance else 1, part.spares)
        nodes = _node_selector(scenario, name, spread)
        patch = _patch(name, part, nodes, [*_over_zones(name, spread), *_over_nodes(name, part, spread)])
        budgets = [_budget(name, [names[each.name] for each in family], most_out)] if family else []
        warnings = [*_about_pods(subsystem, part, most_out), *_about_zones(part.name, spread, nodes)]
        found.append(Workload(patch, budgets, warnings if part.count else []))
    return found


def _patch(name: str, part: SubsystemResult, nodes: Mapping[str, str], constraints: list[Any]) -> dict[str, Any]:
    notes = {"planner/subsystem": part.name, "planner/hardware": ", ".join(part.units)}
    pod = {"nodeSelector": nodes, "topologySpreadConstraints": constraints}
    template = {"metadata": {"labels": {LABEL: Quoted(name)}}, "spec": {key: pod[key] for key in pod if pod[key]}}
    return {
        "apiVersion": "apps/v1",
        "kind": "Deployment",
        "metadata": {"name": Quoted(name), "annotations": {key: Quoted(one_line(notes[key])) for key in notes}},
        "spec": {"replicas": part.count * part.shards, "template": template},
    }


def _budget(name: str, members: list[str], most_out: int) -> dict[str, Any]:
    """The plan counts on no more being out for work. Its other spares are the reserve for failures."""
    among = {"key": LABEL, "operator": "In", "values": list(map(Quoted, members))}
    selector = {"matchExpressions": [among]} if members[1:] else {"matchLabels": {LABEL: Quoted(name)}}
    return {
        "apiVersion": "policy/v1",
        "kind": "PodDisruptionBudget",
        "metadata": {"name": Quoted(name)},
        "spec": {"maxUnavailable": most_out, "selector": selector},
    }


def _node_selector(scenario: Scenario, name: str, spread: Spread) -> dict[str, str]:
    """A selector takes one value for each label, so a set of zones that is no region needs a label of its own."""
    if len(spread.pods) in (0, len(scenario.zones)):
        return {}
    if len(spread.pods) == 1:
        return {_ZONE: label_values(zone.name for zone in scenario.zones)[next(iter(spread.pods))]}
    for at, region in enumerate(scenario.regions):
        if set(spread.pods) == {zone.name for zone in scenario.zones if zone.region == at}:
            return {_REGION: label_values(each.name for each in scenario.regions)[region.name]}
    return {f"zones.planner/{name}": Quoted("true")}


def _over_zones(name: str, spread: Spread) -> Iterator[dict[str, Any]]:
    regions = spread.by_region(spread.pods)
    for key, pods, skew in ((_ZONE, spread.pods, spread.zone_skew), (_REGION, regions, spread.region_skew)):
        if (used := sum(map(bool, pods.values()))) > 1:
            yield _constraint(name, key, skew, used)


def _over_nodes(name: str, part: SubsystemResult, spread: Spread) -> Iterator[dict[str, Any]]:
    """With `minDomains` at the number of pods, `maxSkew` is the most that one node may hold."""
    if (pods := part.count * part.shards) <= 1:
        return
    if not _is_a_pool(part):
        yield _constraint(name, _NODE, 1, pods)
    elif 0 < part.spares < max(spread.pods.values(), default=pods):
        yield _constraint(name, _NODE, part.spares, pods)
    else:  # No node can take more than the spares, as its zone holds no more; or there are none to protect.
        yield _constraint(name, _NODE, 1, None)


def _is_a_pool(part: SubsystemResult) -> bool:
    """Whether its pods only share a load. Those are often more than the nodes, unlike voters, copies and standbys."""
    return part.needed > 1 and part.pooling == "sum" and part.store is None


def _constraint(name: str, key: str, skew: int, domains: int | None) -> dict[str, Any]:
    """With no `domains` it is only a preference."""
    return {
        "topologyKey": key,
        "maxSkew": skew,
        **({"minDomains": domains} if domains else {}),
        "whenUnsatisfiable": "DoNotSchedule" if domains else "ScheduleAnyway",
        "labelSelector": {"matchLabels": {LABEL: Quoted(name)}},
        # A roll-out could end skewed if the old pods counted. A StatefulSet's pods lack this label, so it is ignored.
        "matchLabelKeys": ["pod-template-hash"],
    }


def _about_pods(subsystem: Subsystem, part: SubsystemResult, most_out: int) -> Iterator[str]:
    name, pods = part.name, part.count * part.shards
    if len(part.units) > 1:
        counts = listed_counts(part.units)
        yield f"{name} mixes classes ({counts}), and one workload has only one kind of pod. Run one for each class."
    elif len(subsystem.hardware) > 1:
        yield f"The count of {name} holds only for the size {', '.join(part.units)}. Give its pods or nodes that size."
    if not part.spares:
        yield f"{name} has no spare, so its maxUnavailable is 0, which blocks every drain. Give it `spares: 1`."
    if pods // 4 > max(most_out, 1):
        yield (
            f"A roll-out ignores the budget, and by default takes down {pods // 4:,} pods of {name}. "
            f"Keep the maxUnavailable of its strategy at or below {max(most_out, 1):,}."
        )
    if _is_a_pool(part) and part.spares and not subsystem.correlation:
        yield f"Pods of {name} that share a node fail together. With under {pods:,} nodes, give it a `correlation`."
    if part.shards > 1:
        yield f"All {part.shards:,} shards of {name} are in one workload, which does not spread each shard by itself."
    if part.witness:
        yield f"The witness of {name} is not in these manifests, and the budget takes it to be up."


def _about_zones(name: str, spread: Spread, nodes: Mapping[str, str]) -> Iterator[str]:
    for key, value in nodes.items():
        zones = figures.listed(list(spread.pods))
        yield f"{name} is kept to {zones}. Its pods start only once the nodes there have the label {key}={value}."
    if len(regions := +spread.by_region(spread.pods)) > 1:
        yield (
            f"{name} spans regions ({listed_counts(regions)}), and its patch is for one cluster that does too. "
            "For a cluster in each, make it a subsystem for each region, under a `sum`."
        )
    if spread.is_open:
        yield (
            f"{name} is placed unevenly ({listed_counts(spread.pods)}), and a spread constraint cannot say which zone "
            "has more. To hold it, run a workload for each zone."
        )


def listed_counts(counts: Mapping[str, int]) -> str:
    return ", ".join(f"{name}: {count:,}" for name, count in counts.items())
