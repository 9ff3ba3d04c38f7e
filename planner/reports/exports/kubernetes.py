"""A design as Kubernetes manifests: for each subsystem, a patch for its Deployment and a PodDisruptionBudget."""

import hashlib
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator

import yaml

from planner.reports import figures
from planner.reports.text import one_line
from planner.results.plan import Evaluation, SubsystemResult
from planner.rules.gates import sums_above
from planner.scenario.types import Subsystem

_LONGEST_NAME = 63
_LABEL_VALUE = re.compile(r"[A-Za-z0-9]([-A-Za-z0-9_.]{0,61}[A-Za-z0-9])?")
_ZONE = "topology.kubernetes.io/zone"
_HEADER = (
    "Each Deployment is a strategic merge patch, for `kubectl patch` or Kustomize; it cannot be applied by itself.",
    "Each PodDisruptionBudget is whole. Both expect the pods to carry the label `app: NAME`.",
)


class _Quoted(str):
    """Kubernetes reads a bare `y`, `on` or `1e3` as something other than text, so users' names are always quoted."""


class _Dumper(yaml.SafeDumper):
    def ignore_aliases(self, data: object) -> bool:
        return True


_Dumper.add_representer(_Quoted, lambda dumper, text: dumper.represent_scalar("tag:yaml.org,2002:str", str(text), '"'))


def manifests(evaluation: Evaluation) -> tuple[str, list[str]]:
    """The YAML, and the warnings, which it repeats as comments."""
    scenario = evaluation.scenario
    parts = [pair for pair in zip(scenario.subsystems, evaluation.subsystems, strict=True) if not pair[0].external]
    names = valid_names(part.name for _, part in parts)
    zones = [zone.name for zone in scenario.zones]
    labels = valid_names(zones) | {zone: zone for zone in zones if _LABEL_VALUE.fullmatch(zone)}
    documents: list[dict[str, object]] = []
    warnings: list[str] = []
    for subsystem, part in parts:
        name, allowed = names[part.name], _allowed_zones(subsystem, part, zones)
        documents += [_deployment(name, part, subsystem, [labels[zone] for zone in allowed]), _budget(name, part)]
        warnings += _warnings(subsystem, part, [labels[zone] for zone in allowed])
    if sharing := [scenario.subsystems[at].name for at in sums_above(scenario) if evaluation.subsystems[at].spares]:
        warnings.append(f"{figures.listed(sharing)} share a load. Each budget holds only while the others are whole.")
    comments = "".join(f"# {one_line(line)}\n" for line in (*_HEADER, *(f"Warning: {each}" for each in warnings)))
    return comments + yaml.dump_all(
        documents, Dumper=_Dumper, sort_keys=False, explicit_start=True, width=1000
    ), warnings


def valid_names(names: Iterable[str]) -> dict[str, str]:
    """An RFC 1123 label for each. Those that would be empty, too long or alike end in a hash of the name."""
    plain = {name: _plain(name) for name in names}
    counts = Counter(plain.values())

    def valid(name: str, label: str) -> str:
        if 0 < len(label) <= _LONGEST_NAME and (counts[label] == 1 or label == name):
            return label
        digest = hashlib.sha256(name.encode(errors="replace")).hexdigest()[:8]
        return f"{label[: _LONGEST_NAME - len(digest) - 1].rstrip('-') or 'x'}-{digest}"

    return {name: valid(name, label) for name, label in plain.items()}


def _plain(name: str) -> str:
    letters = "".join(
        each for each in unicodedata.normalize("NFKD", name.casefold()) if not unicodedata.combining(each)
    )
    return re.sub("[^a-z0-9]+", "-", letters).strip("-")


def _allowed_zones(subsystem: Subsystem, part: SubsystemResult, zones: list[str]) -> list[str]:
    """Empty where any zone will do, so that the cluster's zones need not have the scenario's names."""
    allowed = list(part.placed) if _is_pinned(subsystem) else [zones[at] for at in subsystem.spread]
    return allowed if len(allowed) < len(zones) else []


def _is_pinned(subsystem: Subsystem) -> bool:
    return subsystem.placement == "best" or subsystem.placed is not None


def _skew(part: SubsystemResult) -> int:
    counts = [sum(units.values()) for units in part.placed.values()]
    return max(counts, default=0) - min(counts, default=0)


def _metadata(name: str, part: SubsystemResult) -> dict[str, object]:
    original = {} if name == part.name else {"annotations": {"planner/subsystem": _Quoted(one_line(part.name))}}
    return {"name": _Quoted(name), **original}


def _deployment(name: str, part: SubsystemResult, subsystem: Subsystem, zones: list[str]) -> dict[str, object]:
    labels = {"app": _Quoted(name)}
    pod: dict[str, object] = {"containers": []}  # The schema requires the list; merging an empty one changes nothing.
    if len(part.placed) > 1:
        pod["topologySpreadConstraints"] = [
            {
                "topologyKey": _ZONE,
                "maxSkew": max(_skew(part) * part.shards, 1) if _is_pinned(subsystem) else 1,
                "minDomains": len(part.placed),
                "whenUnsatisfiable": "DoNotSchedule",
                "labelSelector": {"matchLabels": labels},
            }
        ]
    if zones:
        within = {"matchExpressions": [{"key": _ZONE, "operator": "In", "values": list(map(_Quoted, zones))}]}
        required = {"requiredDuringSchedulingIgnoredDuringExecution": {"nodeSelectorTerms": [within]}}
        pod["affinity"] = {"nodeAffinity": required}
    specification = {
        "replicas": part.count * part.shards,
        "selector": {"matchLabels": labels},
        # A roll-out ignores the budget, and by default takes down a quarter of the pods.
        "strategy": {"type": "RollingUpdate", "rollingUpdate": {"maxUnavailable": part.spares}},
        "template": {"metadata": {"labels": labels}, "spec": pod},
    }
    return {"apiVersion": "apps/v1", "kind": "Deployment", "metadata": _metadata(name, part), "spec": specification}


def _budget(name: str, part: SubsystemResult) -> dict[str, object]:
    """A whole number, since Kubernetes would round a percentage up. It is one shard's, as all could be in one."""
    return {
        "apiVersion": "policy/v1",
        "kind": "PodDisruptionBudget",
        "metadata": _metadata(name, part),
        "spec": {"maxUnavailable": part.spares, "selector": {"matchLabels": {"app": _Quoted(name)}}},
    }


def _warnings(subsystem: Subsystem, part: SubsystemResult, zones: list[str]) -> Iterator[str]:
    name = part.name
    if part.count and not part.spares:
        yield f"{name} has no spare, so its maxUnavailable is 0, which blocks every drain. Give it `spares: 1`."
    if zones:
        yield f"{name} is kept to the zones {figures.listed(zones)}, which must be values of its nodes' label {_ZONE}."
    if _is_pinned(subsystem) and _skew(part):
        yield f"{name} is placed unevenly. A spread constraint limits the skew, but cannot say which zone has more."
    if part.shards > 1:
        yield f"All {part.shards:,} shards of {name} are in one Deployment, which does not spread each shard by itself."
    if len(part.units) > 1:
        yield f"{name} mixes classes, and one Deployment has only one kind of pod."
    if part.witness:
        yield f"The witness of {name} is not in these manifests, and the budget takes it to be up."
