"""What all the features together make of a scenario. The core asks here, and names no feature."""

import math
from collections.abc import Container, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial, reduce

from planner.features.autoscale import Autoscalers, scaled_otherwise
from planner.features.codes import Codes
from planner.features.enclosures import Enclosures
from planner.features.form import Case, Condition, Dependency, Feature, Item, Lot, OpenChoice, Scaling
from planner.features.hosts import Hosts
from planner.features.maintenance import Maintenances, closed_share, closing_rate
from planner.features.outages import Outages
from planner.features.shelf import fill_rate, spares_kept
from planner.features.shelf_search import Shelves
from planner.features.support import Support
from planner.features.witness import Witnesses
from planner.scenario.deployment import Deployment, Design
from planner.scenario.errors import Fault
from planner.scenario.types import Counts, Placed, Reliability, Scenario, Subsystem

__all__ = ["closed_share", "closing_rate", "fill_rate", "scaled_otherwise", "spares_kept"]

FEATURES: tuple[Feature, ...] = (
    Codes(),
    Witnesses(),
    Support(),
    Shelves(),
    Maintenances(),
    Outages(),
    Autoscalers(),
    Hosts(),
    Enclosures(),
)
_WITH = {
    name: [feature for feature in FEATURES if getattr(type(feature), name) is not method]
    for name, method in vars(Feature).items()
    if callable(method)
}
"""The features that override each method. Asking only those matters where there are thousands of subsystems."""
_MOST_STATES = 8192
"""Of the shared conditions and the zones together."""


def choices(subsystem: Subsystem, used: Sequence[int]) -> list[Deployment]:
    """Each way to settle all but the counts and zones, where the classes at these positions are used."""
    found = [Deployment(())]
    for feature in _WITH["choices"]:
        found = [each for deployment in found for each in feature.choices(subsystem, deployment, used)]
    return found


def sized_choices(built: Subsystem, deployment: Deployment, shards: int) -> list[Deployment]:
    """Each way to settle what depends on the counts."""
    found = [deployment]
    for feature in FEATURES:
        found = [each for own in found for each in feature.sized_choices(built, own, shards)]
    return found


def nearest(subsystem: Subsystem, deployment: Deployment) -> Deployment:
    """For a deployment whose counts were changed: the one that its choices allow, and that keeps the most of them."""

    def changes(other: Deployment) -> int:
        levels = sum(own != new for own, new in zip(deployment.support, other.support, strict=False))
        return levels + sum(own != new for own, new in zip(deployment, other, strict=True))

    used = [at for at, count in enumerate(deployment.counts) if count]
    for feature in FEATURES:
        deployment = min(feature.choices(subsystem, deployment, used), key=changes)
    return deployment


def nearby(subsystem: Subsystem, deployment: Deployment) -> list[Deployment]:
    """The same counts, with one choice made a little differently."""
    return [each for feature in FEATURES for each in feature.nearby(subsystem, deployment) if each != deployment]


def as_given(subsystem: Subsystem, counts: Counts) -> Deployment | OpenChoice:
    """The deployment of a subsystem with these counts, or what it has yet to say."""
    deployment = Deployment(counts)
    for feature in FEATURES:
        if isinstance(found := feature.as_given(subsystem, deployment), OpenChoice):
            return found
        deployment = found
    return deployment


def described(subsystem: Subsystem, deployment: Deployment) -> list[str]:
    return [words for feature in FEATURES for words in feature.described(subsystem, deployment)]


def most_units(subsystem: Subsystem) -> tuple[int, str] | None:
    """The largest shard that its features allow, and why."""
    return min(filter(None, [feature.most_units(subsystem) for feature in _WITH["most_units"]]), default=None)


def fits(subsystem: Subsystem, units: int) -> bool:
    return (most := most_units(subsystem)) is None or units <= most[0]


def cases(subsystem: Subsystem, placed: Placed, first_zone: int) -> list[Case]:
    """A shard's chance of falling short is that with no unit out, plus share × the rise in it for each case."""
    return [case for feature in _WITH["cases"] for case in feature.cases(subsystem, placed, first_zone)]


def most_out(subsystem: Subsystem) -> int:
    return max([feature.most_out(subsystem) for feature in _WITH["most_out"]])


def dependencies(subsystem: Subsystem) -> list[Dependency]:
    return [each for feature in _WITH["dependencies"] for each in feature.dependencies(subsystem)]


def more_needed(subsystem: Subsystem, zones_down: Sequence[int] | frozenset[int]) -> int:
    """How many more units a shard needs while these zones are down."""
    return sum(each.more_needed or 0 for each in dependencies(subsystem) if each.zone in zones_down)


def items(subsystem: Subsystem) -> list[Item]:
    return [each for feature in _WITH["items"] for each in feature.items(subsystem)]


def is_plain(subsystem: Subsystem) -> bool:
    """Whether its units are all that there is to it."""
    return not (most_out(subsystem) or dependencies(subsystem) or has_own_conditions(subsystem) or scales(subsystem))


def watched(subsystem: Subsystem, window: Fraction) -> Subsystem:
    for feature in FEATURES:
        subsystem = feature.watched(subsystem, window)
    return subsystem


def scales(*subsystems: Subsystem) -> bool:
    """Whether the count of any of them follows demand."""
    return any(feature.scales(each) for each in subsystems for feature in _WITH["scales"])


def scaling(scenario: Scenario, built: Subsystem, counts: Counts) -> Scaling | None:
    """Of the class that has units, where its count follows demand."""
    if not scales(built) or not any(counts):
        return None
    unit = built.hardware[counts.index(max(counts))]
    return next(filter(None, (feature.scaling(scenario, built, unit) for feature in _WITH["scales"])))


def at_the_peak(scenario: Scenario, design: Design) -> Design:
    """With the most units that each scaler runs under this scenario's demand."""
    return tuple(map(partial(settled, scenario), scenario.subsystems, design))


def settled(scenario: Scenario, subsystem: Subsystem, deployment: Deployment) -> Deployment:
    if deployment.scaler is None or not (own := scaling(scenario, deployment.built(subsystem), deployment.counts)):
        return deployment
    units = int(own.counts(deployment.scaler)[-1])
    return deployment._replace(counts=tuple(units * bool(count) for count in deployment.counts))


def conditions(scenario: Scenario) -> tuple[list[Condition], list[Condition]]:
    """The shared conditions that are followed together, and those for which there is no room."""
    followed, left_out = list[Condition](), list[Condition]()
    room = _MOST_STATES >> min(max(len(scenario.zones), 3), 10)
    for condition in (each for feature in FEATURES for each in feature.conditions(scenario)):
        states = math.prod(len(each.chances) for each in (*followed, condition))
        (followed if states <= room or not followed else left_out).append(condition)
    return followed, left_out


def has_own_conditions(subsystem: Subsystem) -> bool:
    return any(feature.has_own_conditions(subsystem) for feature in _WITH["has_own_conditions"])


def own_states(
    built: Subsystem, deployed: Sequence[int], but: Container[Condition] = ()
) -> list[tuple[tuple[Reliability, ...], Subsystem]]:
    """The subsystem in each joint state of its own conditions, with the chances whose product is that state's."""
    found: list[tuple[tuple[Reliability, ...], Subsystem]] = [((), built)]
    every = (each for feature in _WITH["own_conditions"] for each in feature.own_conditions(built, deployed))
    for condition in (each for each in every if each not in but):
        states = list(enumerate(condition.chances))
        found = [((*chances, chance), condition.seen(own, at)) for chances, own in found for at, chance in states]
    return found


def is_plan_wide(scenario: Scenario) -> bool:
    """Whether the conditions depend on the whole design."""
    return any(feature.is_plan_wide(scenario) for feature in FEATURES)


def pinned(scenario: Scenario, lots: Sequence[Lot]) -> Scenario:
    for feature in FEATURES:
        scenario = feature.pinned(scenario, lots) if feature.is_plan_wide(scenario) else scenario
    return scenario


def relaxed(scenario: Scenario) -> Scenario:
    """The same object where it is its own relaxation."""
    for feature in FEATURES:
        scenario = feature.relaxed(scenario)
    return scenario


def split(relaxation: Scenario, lots: Sequence[Lot]) -> list[Scenario]:
    """Empty where no feature flatters the design, or none can do better."""
    found = next(filter(None, (feature.split(relaxation, lots) for feature in FEATURES)), [])
    # What stands in for a condition that is left out overstates the downtime, so it would be no relaxation.
    return found if all(len(conditions(each)[1]) <= len(conditions(relaxation)[1]) for each in found) else []


def completed(relaxation: Scenario, design: Design, lots: Sequence[Lot], start: int = 0) -> Iterator[Design]:
    """The design as one of the scenario itself, and then ever dearer ones."""
    if start == len(FEATURES):
        yield design
        return
    for each in FEATURES[start].completed(relaxation, design, lots):
        yield from completed(relaxation, each, lots, start + 1)


def faults(scenario: Scenario) -> list[Fault]:
    return [fault for feature in FEATURES for fault in feature.faults(scenario)]


def notes(scenario: Scenario) -> list[str]:
    """For a scenario that is pinned."""
    own = [note for feature in FEATURES for note in feature.notes(scenario)]
    return own + [each.left_out(scenario) for each in conditions(scenario)[1]]


def understated(scenario: Scenario) -> Scenario:
    """Without the features whose conditions are left out, so that the figures are lower bounds in place of upper."""
    members = {name for condition in conditions(relaxed(scenario))[1] for name in condition.members}

    def plain(subsystem: Subsystem) -> Subsystem:
        return reduce(lambda own, feature: feature.without(own), FEATURES, subsystem)

    own = tuple(plain(each) if each.name in members else each for each in scenario.subsystems)
    return replace(scenario, subsystems=own) if members else scenario
