"""What Kubernetes manifests say of a subsystem. Nothing else of them is kept, so no secret can reach a report."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

from planner.scenario.errors import Place

ZONE, REGION, NODE = "topology.kubernetes.io/zone", "topology.kubernetes.io/region", "kubernetes.io/hostname"
INSTANCE_TYPE = "node.kubernetes.io/instance-type"
TOLERANCE = Fraction(11, 10)
"""A HorizontalPodAutoscaler does nothing until the load is this many times its target."""


def target_percent(utilisation: Fraction) -> int:
    """The highest target under which an autoscaler never lets the load pass this utilisation."""
    return max(100 * utilisation // TOLERANCE, 1)


Requests: TypeAlias = Mapping[str, Fraction]
"""`cpu` in cores and `memory` in bytes."""


class Container(NamedTuple):
    name: str
    requests: Requests
    limits: Requests


class Attached(NamedTuple):
    """A budget or an autoscaler that a workload has."""

    api_version: str
    kind: str
    name: str
    is_exported: bool
    """Whether an earlier export made it, so that the next takes its place."""


@dataclass(frozen=True, slots=True)
class Scaling:
    source: Attached
    floor: int
    most: int
    percent: int = 0
    """Its target for the use of the processor; 0 where it has none."""
    hold: Fraction = Fraction(1, 12)
    has_other_metrics: bool = False


@dataclass(frozen=True, slots=True)
class Workload:
    """A Deployment or a StatefulSet."""

    kind: str
    name: str
    namespace: str
    place: Place
    replicas: int
    """With an autoscaler, its least."""
    replicas_place: Place
    selector: Mapping[str, Any]
    requests: Requests
    """Of a whole pod."""
    beside_main: Requests
    """Of all that runs beside its main container."""
    main: Container
    skew: int | None
    """The most by which one zone's pods may outnumber another's. None where nothing spreads them."""
    is_spread_soft: bool
    is_one_per_zone: bool
    zone_names: tuple[str, ...]
    """Those that it is kept to, as the cluster calls them. Empty where any will do."""
    region: str
    hardware: str
    """The class that its node selector, or an earlier export, names."""
    is_exported: bool
    budget: Attached | None
    scaling: Scaling | None
    spread: tuple[int, ...] = ()
    """Its subsystem's zones and `max`, as the scenario has them."""
    max: int | None = None
    zones: tuple[int, ...] = ()
    """Those of them that it may use."""
    sizes: Mapping[str, Requests] = field(default_factory=dict)
    """For each of its subsystem's classes, what the scenario says that a pod of it requests."""
