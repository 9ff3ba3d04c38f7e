"""What one unit more or fewer would do."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import TypeAlias

from planner.features import meaning
from planner.prices.changes import PriceChanges
from planner.results.explanation import Margin, Step
from planner.results.plan import Evaluation
from planner.rules import quotas
from planner.rules.durability import loss_per_year
from planner.rules.gates import mentions, required_parts
from planner.rules.hosting import misfits
from planner.rules.neighbours import Family, families, stepped
from planner.rules.placement import zones_in_use
from planner.rules.policies import Policy, policies
from planner.scenario.deployment import Deployment, Design
from planner.scenario.errors import UnsupportedError
from planner.scenario.numbers import to_decimal
from planner.system.availability import System
from planner.system.policies import WorstCase
from planner.system.variants import Variants

Changes: TypeAlias = Mapping[int, Deployment]
"""For a subsystem and its copies."""

_MOST_ZONES_TRIED = 4


def margins(system: System, evaluation: Evaluation) -> Iterator[Margin]:
    """For each subsystem that is not a copy."""
    steps = _Steps(system, evaluation)
    for family in sorted(families(system.scenario)):
        more, fewer = (steps.best(family, change) for change in (1, -1))
        yield Margin(system.scenario.subsystems[family[0]].name, more, fewer)


class _Steps:
    def __init__(self, system: System, evaluation: Evaluation) -> None:
        scenario, design = system.scenario, evaluation.design
        self._scenario, self._design, self._results = scenario, design, evaluation.subsystems
        self._whole, self._prices = _Figure(system, design), PriceChanges(scenario, design)
        met = [journey for journey, own in zip(scenario.journeys, evaluation.journeys, strict=True) if own.meets_goal]
        self._journeys = [(journey, _Figure(system.judging(journey.needs), design)) for journey in met]
        self._worst = WorstCase(scenario, design)
        self._kept: dict[int, list[Policy]] = defaultdict(list)
        for policy in policies(scenario):
            for own in (replace(policy, part=part) for part in required_parts(policy.part)):
                for index in () if self._worst.breach(own) else set(mentions(own.part)):
                    self._kept[index].append(own)

    def best(self, copies: Family, change: int) -> Step | None:
        subsystem, counts = self._scenario.subsystems[copies[0]], self._design[copies[0]].counts
        if subsystem.external or not (meaning.scales(subsystem) or meaning.fits(subsystem, sum(counts) + change)):
            return None
        found = []
        for at, unit in enumerate(subsystem.hardware):
            if counts[at] or (change > 0 and not any(counts) and not (meaning.scales(subsystem) or subsystem.runs_on)):
                ways = [
                    stepped(self._scenario.subsystems[index], self._design[index], at, change)[:_MOST_ZONES_TRIED]
                    for index in copies
                ]
                for choice in range(max(map(len, ways))):
                    changes = {
                        index: meaning.settled(self._scenario, self._scenario.subsystems[index], own[choice % len(own)])
                        for index, own in zip(copies, ways, strict=True)
                    }
                    try:
                        figure = self._whole.after(changes)
                    except UnsupportedError:  # A first spare can call for a model that has no exact method.
                        continue
                    found.append((figure, self._prices.change(changes), unit.name, changes))
        if not found:
            return None
        figure, cost, name, changes = min(found, key=lambda step: step[:2])
        return Step(name, to_decimal(cost), figure, tuple(dict.fromkeys(self._broken(changes))))

    def _broken(self, changes: Changes) -> Iterator[str]:
        design = tuple(changes.get(at, own) for at, own in enumerate(self._design))
        yield from ["the room on its hosts"] * (
            any(misfits(self._scenario, design)) and not any(misfits(self._scenario, self._design))
        )
        for index, deployment in changes.items():
            subsystem, store = self._scenario.subsystems[index], self._results[index].store
            if not any(quotas.broken(subsystem, self._design[index].counts)):
                yield from ("max_share" for _ in quotas.broken(subsystem, deployment.counts) if subsystem.mix)
            if self._kept[index]:
                worst = self._worst.changed(changes)
                yield from (policy.key for policy in self._kept[index] if worst.breach(policy))
            if store and (allowed := store.allowed_loss) is not None and store.loss_per_year <= allowed:
                yield from ["durability"] * (loss_per_year(self._scenario, subsystem, deployment) > allowed)
        for journey, figure in self._journeys:
            if figure.named & changes.keys() and figure.after(changes) > float(journey.allowance) * (1 + 1e-12):
                yield f"journey {journey.name}"


class _Figure:
    """The unavailability of a design's neighbours."""

    def __init__(self, system: System, design: Design) -> None:
        own, self._design = system.for_design(design), design
        self.named = set(system.scenario.structure.subsystems())
        # Zones that are alike for one design need not be for its neighbour.
        holds = own is system or (
            own.states.told_apart >= set(zones_in_use(system.scenario))
            and own.scenario is system.scenario
            and not (own.moments or own.pools)
        )
        self._system = own if holds else system
        self._variants = Variants(own, own.services(design)) if holds else None

    def after(self, changes: Changes) -> float:
        system = self._system
        if self._variants is None:
            return float(system.unavailability(tuple(changes.get(at, own) for at, own in enumerate(self._design))))
        services = {
            index: system.service(own.built(system.scenario.subsystems[index]), own.counts)
            for index, own in changes.items()
            if index in self.named
        }
        return float(system.loss(self._variants.replaced(services)))
