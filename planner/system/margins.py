"""What one unit more or fewer would do."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import TypeAlias

from planner.results.explanation import Margin, Step
from planner.results.plan import Evaluation
from planner.rules.durability import loss_per_year
from planner.rules.gates import mentions, originals, required_parts
from planner.rules.placement import totals, zones_in_use
from planner.rules.planned_work import fits
from planner.rules.policies import Policy, policies
from planner.scenario.deployment import Deployment, Design
from planner.scenario.errors import UnsupportedError
from planner.scenario.types import ZERO, Counts, Scenario
from planner.system.arithmetic import to_decimal
from planner.system.availability import System
from planner.system.policies import WorstCase
from planner.system.pricing import Lot, Purchase, cost_of, lots_of, overheads, price, purchase_of, uses_by_site
from planner.system.variants import Variants

Changes: TypeAlias = Mapping[int, Deployment]
"""For a subsystem and its copies."""

_MOST_ZONES_TRIED = 4


def margins(system: System, evaluation: Evaluation) -> Iterator[Margin]:
    """For each subsystem that is not a copy."""
    steps, twins = _Steps(system, evaluation), defaultdict(list)
    for index, original in enumerate(originals(system.scenario)):
        twins[original].append(index)
    for original in sorted(twins):
        more, fewer = (steps.best(original, twins[original], change) for change in (1, -1))
        yield Margin(system.scenario.subsystems[original].name, more, fewer)


class _Steps:
    def __init__(self, system: System, evaluation: Evaluation) -> None:
        scenario, design = system.scenario, evaluation.design
        self._scenario, self._design, self._results = scenario, design, evaluation.subsystems
        self._whole, self._prices = _Figure(system, design), _Prices(scenario, design)
        met = [journey for journey, own in zip(scenario.journeys, evaluation.journeys, strict=True) if own.meets_goal]
        self._journeys = [(journey, _Figure(system.judging(journey.needs), design)) for journey in met]
        self._worst = WorstCase(scenario, design)
        self._kept: dict[int, list[Policy]] = defaultdict(list)
        for policy in policies(scenario):
            for own in (replace(policy, part=part) for part in required_parts(policy.part)):
                for index in () if self._worst.breach(own) else set(mentions(own.part)):
                    self._kept[index].append(own)

    def best(self, original: int, copies: list[int], change: int) -> Step | None:
        subsystem, counts = self._scenario.subsystems[original], self._design[original].counts
        if subsystem.external or not fits(subsystem, sum(counts) + change):
            return None
        found = []
        for at, unit in enumerate(subsystem.hardware):
            if counts[at] or (change > 0 and not any(counts)):
                ways = [self._stepped(index, at, change) for index in copies]
                for choice in range(max(map(len, ways))):
                    changes = {index: own[choice % len(own)] for index, own in zip(copies, ways, strict=True)}
                    try:
                        figure = self._whole.after(changes)
                    except UnsupportedError:  # A first spare can call for a model that has no exact method.
                        continue
                    found.append((figure, self._prices.change(changes), unit.name, changes))
        if not found:
            return None
        figure, cost, name, changes = min(found, key=lambda step: step[:2])
        return Step(name, to_decimal(cost), figure, tuple(dict.fromkeys(self._broken(changes))))

    def _stepped(self, index: int, kind: int, change: int) -> list[Deployment]:
        """Units that have their places gain one in an empty zone, or lose one in a full one."""
        own = self._design[index]
        placed, stepped = own.placed or self._scenario.subsystems[index].placed, _changed(own.counts, kind, change)
        if placed is None or totals(placed) != own.counts:
            return [own._replace(counts=stepped)]
        zones = [zone for zone, held in enumerate(placed) if held[kind] + change >= 0]
        return [
            own._replace(counts=stepped, placed=(*placed[:at], _changed(placed[at], kind, change), *placed[at + 1 :]))
            for at in sorted(zones, key=lambda zone: change * sum(placed[zone]))[:_MOST_ZONES_TRIED]
        ]

    def _broken(self, changes: Changes) -> Iterator[str]:
        for index, deployment in changes.items():
            subsystem, store = self._scenario.subsystems[index], self._results[index].store
            if self._kept[index]:
                worst = self._worst.changed(changes)
                yield from (policy.key for policy in self._kept[index] if worst.breach(policy))
            if store and (allowed := store.allowed_loss) is not None and store.loss_per_year <= allowed:
                yield from ["durability"] * (loss_per_year(self._scenario, subsystem, deployment) > allowed)
        for journey, figure in self._journeys:
            if figure.named & changes.keys() and figure.after(changes) > float(journey.allowance) * (1 + 1e-12):
                yield f"journey {journey.name}"


def _changed(counts: Counts, index: int, change: int) -> Counts:
    return (*counts[:index], counts[index] + change, *counts[index + 1 :])


class _Figure:
    """The unavailability of a design's neighbours."""

    def __init__(self, system: System, design: Design) -> None:
        own, self._design = system.for_design(design), design
        self.named = set(system.scenario.structure.subsystems())
        # Zones that are alike for one design need not be for its neighbour.
        holds = own is system or own.states.told_apart >= set(zones_in_use(system.scenario))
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


class _Prices:
    """The cost of a design's neighbours, without pricing again the classes that do not change."""

    def __init__(self, scenario: Scenario, design: Design) -> None:
        self._scenario, self._design, self._bill = scenario, design, price(scenario, design)
        purchases = self._bill.purchases.values()
        lots = [lot for purchase in purchases for lot in purchase.lots]
        self._uses, self._units = uses_by_site(lots), _units_by_site(lots)
        self._vendors = _vendors(list(purchases))

    def change(self, changes: Changes) -> Fraction:
        scenario, bill = self._scenario, self._bill
        old = self._lots_of({index: self._design[index] for index in changes})
        new, names = self._lots_of(changes), {scenario.subsystems[index].name for index in changes}
        before, after = [], []
        for name in {lot.unit.name for lot in old + new}:
            before += (known := [bill.purchases[name]] if name in bill.purchases else [])
            lots = [lot for each in known for lot in each.lots if lot.subsystem not in names]
            lots += [lot for lot in new if lot.unit.name == name]
            after += [purchase_of(scenario, lots)] if lots else []
        moved = uses_by_site([*new, *(lot._replace(units=-lot.units) for lot in old)])
        sites = {}
        for site in self._units + _units_by_site(new) - _units_by_site(old):
            uses, more = self._uses.get(site, {}), moved.get(site, {})
            sites[site] = {key: uses.get(key, ZERO) + more.get(key, ZERO) for key in {*uses, *more}}
        housings, fees = overheads(scenario, sites, self._vendors + _vendors(after) - _vendors(before))
        return sum(cost_of([*after, *housings], fees)) - sum(cost_of([*before, *bill.housings], bill.fees), ZERO)

    def _lots_of(self, deployments: Changes) -> list[Lot]:
        built = ((own.built(self._scenario.subsystems[index]), own.counts) for index, own in deployments.items())
        return [lot for pair in built for lot in lots_of(self._scenario, *pair)]


def _units_by_site(lots: list[Lot]) -> Counter[int | None]:
    units: Counter[int | None] = Counter()
    for lot in lots:
        units[lot.zone] += lot.units
    return units


def _vendors(purchases: list[Purchase]) -> Counter[str]:
    return Counter(purchase.unit.vendor for purchase in purchases if purchase.buy)
