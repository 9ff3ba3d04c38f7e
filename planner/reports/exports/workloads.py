"""What a design asks of each Kubernetes workload.

A patch holds only numbers, maps, spread constraints and requests, which merge with what the workload has. It names no
selector, which cannot be changed, and no strategy or affinity, which it would replace.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, TypeAlias

from planner.reports import figures
from planner.reports.exports.caveats import about_pods, about_the_whole, about_zones, is_a_pool, listed_counts
from planner.reports.exports.spread import Spread
from planner.reports.text import one_line
from planner.results.plan import Evaluation, SubsystemResult
from planner.scenario.errors import Fault
from planner.scenario.labels import Quoted, label_values, valid_names
from planner.scenario.terms import Scaler
from planner.scenario.types import Scenario, Subsystem
from planner.scenario.workloads import INSTANCE_TYPE, NODE, REGION, ZONE, Attached, Requests, Scaling, target_percent

LABEL = "planner/workload"
"""The patch puts it on pods whose own selector is unknown, or that share a budget."""
_HPA = "HorizontalPodAutoscaler"
_SELECTOR_KEYS = ("matchLabels", "matchExpressions", "key", "operator", "values")
Document: TypeAlias = dict[str, Any]


@dataclass
class Manifests:
    """Kustomize takes the patches and the new resources apart."""

    patches: list[Document] = field(default_factory=list)
    resources: list[Document] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def add(self, new: Document, present: Attached | None, subsystem: Subsystem) -> None:
        """What the user has already is patched, and what an earlier export made is made again."""
        if present is None or present.is_exported:
            new["metadata"]["annotations"] = {"planner/subsystem": Quoted(one_line(subsystem.name))}
            self.resources.append(new)
            return
        new["apiVersion"], new["metadata"]["name"] = present.api_version, Quoted(present.name)
        new["spec"].pop("scaleTargetRef", None)
        if new["kind"] == "PodDisruptionBudget":
            # Several workloads may share it, and then the strictest holds.
            twins = [each for each in self.patches if each | {"spec": None} == new | {"spec": None}]
            most = min(each["spec"]["maxUnavailable"] for each in (new, *twins))
            self.patches = [each for each in self.patches if each not in twins]
            new["spec"] = {"maxUnavailable": most, "minAvailable": None}
        self.patches.append(new)


def obstacles(evaluation: Evaluation) -> Iterator[Fault]:
    """What no patch can get round."""
    scenario = evaluation.scenario
    for subsystem, part in zip(scenario.subsystems, evaluation.subsystems, strict=True):
        if len(part.units) > 1:
            problem = f"{part.name} mixes classes ({listed_counts(part.units)}), and a workload has one kind of pod"
            yield Fault(problem, "Leave out `mix`, or put a subsystem for each under a `sum`", place=subsystem.place)
        scaling, rule = subsystem.workload.scaling if subsystem.workload else None, subsystem.autoscale
        if rule and (rule.hold > 1 or (scaling and scaling.source.kind != _HPA)):
            problem = f"{part.name} needs a {_HPA} of its own, and those hold for an hour at most"
            yield Fault(problem, "Shorten `hold`, or take away what scales it now", place=subsystem.place)
        if own := subsystem.workload:
            allowed = {scenario.zones[at].name for at in (own.spread if own.is_exported else own.zones)}
            if others := sorted({zone for placed in part.placements for zone in placed} - allowed):
                problem = f"the plan puts pods of {own.name} in {figures.listed(others)}, which its manifest rules out"
                yield Fault(problem, "Change that, or give the subsystem a `spread`", place=own.place)
            elif own.is_one_per_zone and part.count * part.shards > len(part.placed) > 0:
                problem = f"{own.name} allows one pod in a zone, and the plan has more"
                yield Fault(problem, "Remove that anti-affinity, as the patch spreads the pods", place=own.place)


def manifests(evaluation: Evaluation, spreads: Mapping[int, Spread], *, as_component: bool) -> Manifests:
    """`spreads` leaves out external services, since there is nothing of them to deploy."""
    scenario, found = evaluation.scenario, Manifests()
    names = valid_names(scenario.subsystems[at].name for at in spreads)
    families: dict[str, list[str]] = {}
    rolled_out: dict[int, list[str]] = {}
    """By the most pods that may be out, the workloads of which a roll-out takes more."""
    for subsystem in (scenario.subsystems[at] for at in spreads):
        # A subsystem and its copies are never worked on together, so they share one budget.
        head = subsystem.same_as if subsystem.same_as and subsystem.maintenance else subsystem.name
        families.setdefault(head, []).append(names[subsystem.name])
    for at, spread in spreads.items():
        subsystem, part = scenario.subsystems[at], evaluation.subsystems[at]
        own, name, family = subsystem.workload, names[part.name], families.get(part.name, [])
        identity = {"name": Quoted(own.name if own else name)}
        identity |= {"namespace": Quoted(own.namespace)} if own and own.namespace else {}
        is_labelled = not (own and own.selector) or len(family) != 1
        labels = {LABEL: Quoted(name)} if is_labelled else {}
        selector = _quoted(own.selector) if own and not is_labelled else {"matchLabels": labels}
        zones = _node_selector(scenario, name, spread)
        containers, nodes = _size(subsystem, part) if own or as_component else ([], {})
        pod = {
            "nodeSelector": zones | nodes,
            "topologySpreadConstraints": [
                *_over_zones(selector, spread),
                *_over_nodes(selector, subsystem, part, spread),
            ],
            "containers": containers,
        }
        notes = {"planner/subsystem": part.name, "planner/hardware": ", ".join(part.units)}
        notes |= {"planner/zones": " ".join(label_values(spread.pods).values())} if zones else {}
        template = {"metadata": {"labels": labels} if labels else {}, "spec": _filled(pod)}
        metadata = identity | {"annotations": {key: Quoted(one_line(notes[key])) for key in notes}}
        patch = {"apiVersion": "apps/v1", "kind": own.kind if own else "Deployment", "metadata": metadata}
        scaling, scaler = own.scaling if own else None, evaluation.design[at].scaler
        # Each apply would undo an autoscaler's work by the replicas. For a new one they are the most, which is safe.
        replicas = {} if scaling else {"replicas": part.count * part.shards}
        found.patches.append(patch | {"spec": replicas | _filled({"template": _filled(template)})})
        if scaling or scaler:
            document = {"apiVersion": "autoscaling/v2", "kind": scaling.source.kind if scaling else _HPA}
            target = {"apiVersion": "apps/v1", "kind": patch["kind"], "name": identity["name"]}
            spec = {"scaleTargetRef": target} | _settings(subsystem, part, scaler, scaling)
            found.add(
                document | {"metadata": dict(identity), "spec": spec}, scaling.source if scaling else None, subsystem
            )
            if scaler and scaling and scaling.has_other_metrics:
                found.warnings += [f"The patch replaces the other metrics that scale {part.name}. Add them again."]
        # The plan counts on no more being out for work. Its other spares are the reserve for failures.
        most_out = min(subsystem.maintenance.at_once if subsystem.maintenance else 1, part.spares)
        if family:
            among = {"matchExpressions": [{"key": LABEL, "operator": "In", "values": list(map(Quoted, family))}]}
            budget = {"apiVersion": "policy/v1", "kind": "PodDisruptionBudget", "metadata": dict(identity)}
            spec = {"maxUnavailable": most_out, "selector": among if family[1:] else selector}
            found.add(budget | {"spec": spec}, own.budget if own else None, subsystem)
        if part.count * part.shards // 4 > max(most_out, 1):
            rolled_out.setdefault(max(most_out, 1), []).append(part.name)
        if part.count:
            found.warnings += about_pods(subsystem, part, nodes, is_sized=bool(own or as_component))
            found.warnings += about_zones(part.name, spread, zones)
    found.warnings += about_the_whole(evaluation, rolled_out)
    return found


def _settings(subsystem: Subsystem, part: SubsystemResult, scaler: Scaler | None, present: Scaling | None) -> Document:
    """Of an autoscaler. Where the plan has no scaler, its count is the least that may run."""
    least = max((scaler.floor if scaler else part.count) * part.shards, 1)
    most = max(
        part.count * part.shards, (subsystem.max or 0) * part.shards if scaler else 0, present.most if present else 1
    )
    if present and present.source.kind != _HPA:
        return {"minReplicaCount": least, "maxReplicaCount": most}
    settings: Document = {"minReplicas": least, "maxReplicas": most}
    if not (scaler and subsystem.autoscale):
        return settings
    usable = min((unit.usable for unit in subsystem.hardware if unit.name in part.units), default=1)
    percent = target_percent(scaler.utilisation * usable)
    if present and present.source.api_version == "autoscaling/v1":
        return settings | {"targetCPUUtilizationPercentage": percent}
    metric = {"name": "cpu", "target": {"type": "Utilization", "averageUtilization": percent}}
    # By default it at most doubles at a step, and the plan counts on all the pods at once.
    up = {"stabilizationWindowSeconds": 0, "policies": [{"type": "Pods", "value": most, "periodSeconds": 15}]}
    behavior = {"scaleUp": up, "scaleDown": {"stabilizationWindowSeconds": math.ceil(subsystem.autoscale.hold * 3600)}}
    return settings | {"metrics": [{"type": "Resource", "resource": metric}], "behavior": behavior}


def _filled(mapping: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in mapping.items() if value}


def _quoted(value: Any) -> Any:
    if isinstance(value, dict):
        return {key if key in _SELECTOR_KEYS else Quoted(key): _quoted(each) for key, each in value.items()}
    return list(map(_quoted, value)) if isinstance(value, list) else Quoted(value)


def _size(subsystem: Subsystem, part: SubsystemResult) -> tuple[list[Document], dict[str, str]]:
    """The chosen class as its main container's requests; and as a node selector, where those do not tell it apart."""
    own, names = subsystem.workload, [unit.name for unit in subsystem.hardware]
    chosen = next(iter(part.units), names[0])
    sizes = own.sizes if own else {name: {} for name in names}
    is_told = sum(size == sizes[chosen] for size in sizes.values()) == 1
    nodes = {} if is_told else {INSTANCE_TYPE: label_values(names)[chosen]}
    if own is None or not sizes[chosen]:
        return [], nodes
    asked = {key: size - own.beside_main[key] for key, size in sizes[chosen].items() if size > own.beside_main[key]}
    # A limit must not be below its request. One that equals it may have been raised by the export that this replaces.
    raised = {
        key: max(asked[key], most)
        for key, most in own.main.limits.items()
        if key in asked and (asked[key] > most or (own.is_exported and most == own.main.requests[key]))
    }
    resources = {"requests": _quantities(asked), "limits": _quantities(raised)}
    return [{"name": Quoted(own.main.name), "resources": _filled(resources)}], nodes


def _quantities(amounts: Requests) -> dict[str, str]:
    def spelt(resource: str, amount: Fraction) -> object:
        if resource == "cpu":
            return f"{math.ceil(amount * 1000)}m"
        return math.ceil(amount) if amount % 2**20 else f"{amount // 2**20}Mi"

    return {resource: Quoted(spelt(resource, amount)) for resource, amount in amounts.items()}


def _node_selector(scenario: Scenario, name: str, spread: Spread) -> dict[str, str]:
    """A selector takes one value for each label, so a set of zones that is no region needs a label of its own."""
    if len(spread.pods) in (0, len(scenario.zones)):
        return {}
    if len(spread.pods) == 1:
        return {ZONE: label_values(zone.name for zone in scenario.zones)[next(iter(spread.pods))]}
    for at, region in enumerate(scenario.regions):
        if set(spread.pods) == {zone.name for zone in scenario.zones if zone.region == at}:
            return {REGION: label_values(each.name for each in scenario.regions)[region.name]}
    return {f"zones.planner/{name}": Quoted("true")}


def _over_zones(selector: Document, spread: Spread) -> Iterator[Document]:
    regions = spread.by_region(spread.pods)
    for key, pods, skew in ((ZONE, spread.pods, spread.zone_skew), (REGION, regions, spread.region_skew)):
        if (used := sum(map(bool, pods.values()))) > 1:
            yield _constraint(selector, key, skew, used)


def _over_nodes(selector: Document, subsystem: Subsystem, part: SubsystemResult, spread: Spread) -> Iterator[Document]:
    """With `minDomains` at the number of pods, `maxSkew` is the most that one node may hold."""
    if (pods := part.count * part.shards) <= 1:
        return
    if subsystem.runs_on:  # A hard limit would count a node that is down, and keep its pods from moving.
        yield _constraint(selector, NODE, 1, None)
    elif not is_a_pool(part):
        yield _constraint(selector, NODE, 1, pods)
    elif 0 < part.spares < max(spread.pods.values(), default=pods):
        yield _constraint(selector, NODE, part.spares, pods)
    else:  # No node can take more than the spares, as its zone holds no more; or there are none to protect.
        yield _constraint(selector, NODE, 1, None)


def _constraint(selector: Document, key: str, skew: int, domains: int | None) -> dict[str, Any]:
    """With no `domains` it is only a preference."""
    return {
        "topologyKey": key,
        "maxSkew": skew,
        **({"minDomains": domains} if domains else {}),
        "whenUnsatisfiable": "DoNotSchedule" if domains else "ScheduleAnyway",
        "labelSelector": selector,
        # A roll-out could end skewed if the old pods counted. A StatefulSet's pods lack this label, so it is ignored.
        "matchLabelKeys": ["pod-template-hash"],
    }
