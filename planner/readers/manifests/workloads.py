"""One Deployment or StatefulSet, by the rules that Kubernetes documents."""

import re
from collections.abc import Mapping, Sequence
from fractions import Fraction

from planner.readers import limits
from planner.readers.documents.nodes import Node
from planner.readers.documents.objects import at, items, pairs, word
from planner.readers.manifests.files import Found, Manifests
from planner.scenario.errors import Fault, InputError
from planner.scenario.workloads import INSTANCE_TYPE, REGION, ZONE, Attached, Container, Requests, Scaling, Workload

_ZONE_KEYS = (ZONE, "failure-domain.beta.kubernetes.io/zone")
_RESOURCES = ("cpu", "memory")
_SCALES = {"": Fraction(1), "m": Fraction(1, 10**3), "u": Fraction(1, 10**6), "n": Fraction(1, 10**9)}
_SCALES |= {letter: Fraction(1000**power) for power, letter in enumerate("kMGTPE", start=1)}
_SCALES |= {f"{letter}i": Fraction(1024**power) for power, letter in enumerate("KMGTPE", start=1)}
_QUANTITY = re.compile(
    rf"\+?((?:[0-9]{{1,25}}\.?[0-9]{{0,25}}|\.[0-9]{{1,25}})(?:[eE][-+]?[0-9]{{1,2}})?)({'|'.join(_SCALES)})"
)
_HARD, _SOFT = "requiredDuringSchedulingIgnoredDuringExecution", "preferredDuringSchedulingIgnoredDuringExecution"


def read_workload(found: Found, manifests: Manifests) -> Workload:
    spec, notes = at(found.node, "spec"), pairs(found.node, "metadata annotations")
    pod, labels = at(spec, "template spec"), pairs(spec, "template metadata labels")
    if not items(pod, "containers"):
        raise _fault(pod, f"{found.name} has no containers", "If this is a patch, name what `kustomize build` prints")

    def over_zones(rules: Sequence[Node]) -> list[Node]:
        """A rule that does not select the workload's own pods does not spread them."""
        return [each for each in rules if word(each, "topologyKey") in _ZONE_KEYS and _selects(each, labels)]

    constraints, apart = over_zones(items(pod, "topologySpreadConstraints")), at(pod, "affinity podAntiAffinity")
    hard = over_zones(items(apart, _HARD))
    soft = over_zones([at(each, "podAffinityTerm") for each in items(apart, _SOFT)])
    skews = [max(_whole(each, "maxSkew", 1), 1) for each in constraints] + [1] * len(hard + soft)
    is_held = hard or any(word(each, "whenUnsatisfiable") != "ScheduleAnyway" for each in constraints)
    scalers = _beside(found, manifests.scalers.get((found.kind, found.name), []))
    # KEDA's object goes before the HorizontalPodAutoscaler that it makes, which a saved list holds too.
    scaler = min(scalers, key=lambda each: (each.kind != "ScaledObject", _scaling(each).floor), default=None)
    budgets = (
        each for each in _beside(found, manifests.budgets_for(labels)) if _selects(each.node, labels, "spec selector")
    )
    requests, beside_main, main = _requests(pod)
    selector, is_labelled = (
        at(spec, "selector").plain(),
        any("zones.planner/" in key for key in pairs(pod, "nodeSelector")),
    )
    return Workload(
        kind=found.kind,
        name=found.name,
        namespace=found.namespace,
        place=found.node.place,
        replicas=_scaling(scaler).floor if scaler else _whole(spec, "replicas", 1),
        replicas_place=(at(scaler.node, "spec minReplicas") if scaler else at(spec, "replicas")).place,
        selector=selector if isinstance(selector, dict) else {},
        requests=requests,
        beside_main=beside_main,
        main=main,
        skew=min(skews, default=None),
        is_spread_soft=bool(skews) and not is_held,
        is_one_per_zone=bool(hard),
        zone_names=tuple(notes.get("planner/zones", "").split()) if is_labelled else _kept_to(pod, _ZONE_KEYS),
        region=next(iter(regions), "") if len(regions := _kept_to(pod, [REGION])) == 1 else "",
        hardware=next(iter(_kept_to(pod, [INSTANCE_TYPE])), "") or notes.get("planner/hardware", ""),
        is_exported="planner/subsystem" in notes,
        budget=next(map(_attached, budgets), None),
        scaling=_scaling(scaler) if scaler else None,
    )


def _fault(node: Node, problem: str, remedy: str, key: str = "") -> InputError:
    return InputError(Fault(problem, remedy, key, node.place))


def _whole(owner: Node, key: str, default: int) -> int:
    if at(owner, key).value is None:
        return default
    if not re.fullmatch("[0-9]{1,9}", text := word(owner, key)) or int(text) > limits.UNITS:
        node = at(owner, key)
        raise _fault(node, f"found {node.describe()}", f"Write a whole number up to {limits.UNITS:,}", key)
    return int(text)


def _beside(found: Found, others: Sequence[Found]) -> list[Found]:
    """Those in its namespace. An object that names none takes whichever it is applied to."""
    same = [each for each in others if each.namespace == found.namespace]
    return same or [each for each in others if not (each.namespace and found.namespace)]


def _selects(owner: Node, labels: Mapping[str, str], path: str = "labelSelector") -> bool:
    def holds(rule: Node) -> bool:
        key, operator = word(rule, "key"), word(rule, "operator")
        is_in = labels.get(key) in set(map(word, items(rule, "values"))) if operator.endswith("In") else key in labels
        return is_in == (operator in ("In", "Exists"))

    selector = at(owner, path)
    is_matched = pairs(selector, "matchLabels").items() <= labels.items()
    return selector.value is not None and is_matched and all(map(holds, items(selector, "matchExpressions")))


def _kept_to(pod: Node, keys: Sequence[str]) -> tuple[str, ...]:
    """The values of a node's label that the pod allows; none where it allows any. Its terms are alternatives."""
    if chosen := [value for key, value in pairs(pod, "nodeSelector").items() if key in keys]:
        return tuple(chosen[:1])
    allowed = []
    for term in items(pod, f"affinity nodeAffinity {_HARD} nodeSelectorTerms"):
        rules = [each for each in items(term, "matchExpressions") if word(each, "key") in keys]
        allowed.append(
            [word(name) for each in rules if word(each, "operator") == "In" for name in items(each, "values")]
        )
    return tuple(dict.fromkeys(name for names in allowed for name in names)) if all(allowed) else ()


def _requests(pod: Node) -> tuple[Requests, Requests, Container]:
    """The pod's, those of all that runs beside its main container, and that container: the one that asks the most."""
    containers = list(map(_container, items(pod, "containers")))
    main = max(containers, key=lambda each: each.requests.get("cpu", 0))
    starting = [(_container(each), word(each, "restartPolicy") == "Always") for each in items(pod, "initContainers")]
    whole, overhead = _amounts(at(pod, "resources requests")), _amounts(at(pod, "overhead"))
    requests, beside_main = {}, {}
    for name in _RESOURCES:
        sidecars = peak = Fraction(0)
        for container, is_sidecar in starting:
            peak = max(peak, sidecars + container.requests.get(name, 0))
            sidecars += container.requests.get(name, 0) * is_sidecar
        running = sidecars + sum(each.requests.get(name, 0) for each in containers)
        beside_main[name] = running - main.requests.get(name, 0) + overhead.get(name, 0)
        if amount := whole.get(name, max(peak, running)) + overhead.get(name, 0):
            requests[name] = amount
    return requests, beside_main, main


def _container(node: Node) -> Container:
    """A limit with no request is the request too."""
    most = _amounts(at(node, "resources limits"))
    return Container(word(node, "name"), most | _amounts(at(node, "resources requests")), most)


def _amounts(owner: Node) -> dict[str, Fraction]:
    amounts = {}
    for name in _RESOURCES:
        if (node := at(owner, name)).value is not None:
            if not (match := _QUANTITY.fullmatch(word(node))):
                raise _fault(node, f"{node.describe()} is not a quantity", "Write it like 250m, 2 or 512Mi", name)
            amounts[name] = Fraction(match[1]) * _SCALES[match[2]]
    return amounts


def _attached(found: Found) -> Attached:
    is_exported = "planner/subsystem" in pairs(found.node, "metadata annotations")
    return Attached(word(found.node, "apiVersion"), found.kind, found.name, is_exported)


def _scaling(found: Found) -> Scaling:
    spec, source = at(found.node, "spec"), _attached(found)
    if found.kind == "ScaledObject":  # It goes to 0 only while there is no work.
        return Scaling(source, max(_whole(spec, "minReplicaCount", 0), 1), _whole(spec, "maxReplicaCount", 100))
    metrics, floor = items(spec, "metrics"), _whole(spec, "minReplicas", 1)
    cpu = [
        own
        for each in metrics
        for key in ("resource", "containerResource")
        if word(own := at(each, key), "name") == "cpu"
    ]
    percents = [_whole(at(each, "target"), "averageUtilization", 0) for each in cpu]
    percent = min(percents, default=0 if metrics else _whole(spec, "targetCPUUtilizationPercentage", 80))
    hold = Fraction(_whole(at(spec, "behavior scaleDown"), "stabilizationWindowSeconds", 300), 3600)
    return Scaling(source, floor, max(_whole(spec, "maxReplicas", 0), floor), percent, hold, len(metrics) > len(cpu))
