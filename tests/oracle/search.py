"""Rules and optima, by trying every design."""

import math
from fractions import Fraction
from functools import cache
from itertools import product
from typing import NamedTuple

from planner.scenario.deployment import Deployment
from tests.oracle import scalers
from tests.oracle.availability import Model
from tests.oracle.policies import keeps_policies
from tests.oracle.prices import Needs
from tests.oracle.shelves import shelves

WORTHWHILE = 1 + Fraction(1, 10**6)
"""Money is spent only to divide the unavailability by more than this."""


class Point(NamedTuple):
    cost: Fraction
    unavailability: Fraction
    design: tuple = ()
    ratio: Fraction | None = None
    """With journeys or durability: the largest unavailability over its allowance, among journeys and `goal.target`."""

    def __repr__(self):
        ratio = "" if self.ratio is None else f"ratio {float(self.ratio):.15g}, "
        return f"cost {float(self.cost):.15g}, unavailability {float(self.unavailability):.15g}, {ratio}{self.design}"


def splits(total, parts):
    """Every way to write the total as so many whole numbers."""
    if parts == 1:
        return [(total,)]
    return [(first, *rest) for first in range(total + 1) for rest in splits(total - first, parts - 1)]


class BruteForce(Model):
    def __init__(self, scenario):
        super().__init__(scenario)
        names = [subsystem.name for subsystem in self.subsystems]
        self._originals = [names.index(subsystem.same_as or subsystem.name) for subsystem in self.subsystems]
        self.needs, self.purchase_cost = cache(self.needs), cache(self.purchase_cost)

    def needs(self, design):
        moments = self.moments(design) if any(each.scaler for each in design) else ()
        return Needs(self.scenario, self.parts(design), [(self.parts(fleet), share) for _, share, fleet in moments])

    def purchase_cost(self, design):
        """None where the design cannot be bought."""
        return self.needs(design).purchase_cost()

    def cost(self, design):
        """None where the design cannot be bought."""
        purchases = self.purchase_cost(design)
        return None if purchases is None else purchases + self.needs(design).hourly * (self.scenario.horizon or 0)

    def uses(self, design, resource):
        return self.needs(design).uses[resource]

    def point(self, design):
        design = tuple(self._spelt_out(index, deployment) for index, deployment in enumerate(design))
        unavailability, scenario = self.unavailability(design), self.scenario
        if not scenario.journeys and all(subsystem.durability is None for subsystem in self.subsystems):
            return Point(self.cost(design), unavailability, design)
        pairs = [(self.unavailability(design, journey.needs), journey.allowance) for journey in scenario.journeys]
        pairs += [(unavailability, scenario.goal.allowance)] if scenario.goal.allowance is not None else []
        return Point(self.cost(design), unavailability, design, max((u / most for u, most in pairs), default=0))

    def may_choose(self, index, deployment):
        """Whether a deployment is within a subsystem's bounds, and makes only the choices that are open."""
        subsystem, part, counts = self.subsystems[index], self.part(index, deployment), deployment.counts
        pinned, chosen = subsystem.count, deployment.placed
        if isinstance(pinned, tuple):
            fits = counts == pinned
        elif sum(map(bool, counts)) > 1 and not subsystem.mix:
            fits = False
        elif pinned is not None:
            fits = part.size == pinned
        else:
            fits = subsystem.min <= part.size <= (subsystem.max or math.inf)
            fits &= not 0 < part.size < part.need - deployment.witness
        if chosen is not None:
            fits &= subsystem.placement == "best" or chosen == subsystem.placed
            fits &= len(chosen) == len(subsystem.spread) and tuple(map(sum, zip(*chosen, strict=True))) == counts
        for quota in subsystem.quotas:
            own = sum(n for unit, n in zip(subsystem.hardware, counts, strict=True) if unit.name in quota.classes)
            fits &= own <= quota.share * part.size
        work = subsystem.maintenance
        return (
            fits
            and deployment.witness in self._witnesses(subsystem, counts)
            and (deployment.need is None or subsystem.need <= deployment.need <= (subsystem.most_need or 0))
            and not any(unit.support and count for unit, count in zip(part.classes, counts, strict=True))
            and (
                not work
                or math.ceil(part.size / work.at_once) * work.takes * self._originals.count(self._originals[index])
                <= work.every
            )
        )

    def keeps_rules(self, design):
        """Whether a design keeps its bounds, policies, limits and durability: all but prices and availability."""
        return (
            all(
                design[i]._replace(placed=None, shelves=()) == design[j]._replace(placed=None, shelves=())
                for i, j in enumerate(self._originals)
            )
            and all(self.may_choose(index, deployment) for index, deployment in enumerate(design))
            and all(self.uses(design, resource) <= limit for resource, limit in self.scenario.goal.limits.items())
            and keeps_policies(self, design)
            and all(
                self.loss_per_year(index, design[index]) <= subsystem.durability
                for index, subsystem in enumerate(self.subsystems)
                if subsystem.durability is not None and any(design[index].counts)
            )
        )

    def is_allowed(self, design):
        """Whether a design keeps every rule but the targets for availability."""
        goal, cost = self.scenario.goal, self.cost(design)
        return (
            cost is not None
            and (goal.budget is None or cost <= goal.budget)
            and (goal.purchase_budget is None or self.purchase_cost(design) <= goal.purchase_budget)
            and self.keeps_rules(design)
        )

    def meets_targets(self, design):
        """`goal.target` and each journey's."""
        targets = [(journey.needs, journey.allowance) for journey in self.scenario.journeys]
        targets.append((None, self.scenario.goal.allowance))
        return all(self.unavailability(design, gate) <= most for gate, most in targets if most is not None)

    def meets_goal(self, design):
        return self.is_allowed(design) and self.meets_targets(design)

    def choices(self, most=None):
        """Each subsystem's deployments, without their placements. `most` stands in for a missing `max`."""
        return [
            [None] if subsystem.same_as else [each for each in self._open(subsystem, most) if self.may_choose(i, each)]
            for i, subsystem in enumerate(self.subsystems)
        ]

    def size(self, most=None):
        """How many designs there are."""
        family = [[i for i, j in enumerate(self._originals) if j == index] for index in range(len(self.subsystems))]
        return math.prod(
            sum(math.prod(len(self._placements(member, each)) for member in members) for each in choices)
            for members, choices in zip(family, self.choices(most), strict=True)
        )

    def designs(self, most=None):
        """A copy repeats its original, but under `best` has a placement of its own."""
        return [
            stocked
            for chosen in product(*self.choices(most))
            for design in product(*(self._placements(i, chosen[j]) for i, j in enumerate(self._originals)))
            for stocked in self._with_spares(design)
        ]

    def _with_spares(self, design):
        """With each number of spares that the stock allows, on a shelf that is not pinned; or else with a few more."""
        ranges = {}
        for key, (units, least) in shelves(self.parts(design)).items():
            if not (unit := units[0][0]).shelf.is_pinned:
                most = least + 2 if unit.stock is None else unit.stock + unit.owned - sum(count for _, count in units)
                ranges[key] = range(least, max(most, least) + 1)
        for spares in product(*ranges.values()):
            yield tuple(each._replace(shelves=tuple(zip(ranges, spares, strict=True))) for each in design)

    def points(self, most=None):
        """Every allowed design, by rising cost and then unavailability."""
        return sorted(self.point(design) for design in self.designs(most) if self.is_allowed(design))

    @staticmethod
    def _witnesses(subsystem, counts):
        if subsystem.witness is None:
            return [False]
        return [True] if subsystem.count is not None else [False, True][: 1 + any(counts)]

    def _open(self, subsystem, most):
        pinned = sum(subsystem.count) if isinstance(subsystem.count, tuple) else subsystem.count
        needs = range(subsystem.need, subsystem.most_need + 1) if subsystem.most_need else [None]
        for counts in product(range((pinned or subsystem.max or most) + 1), repeat=len(subsystem.hardware)):
            # The level of a class with no units makes no difference, so only its first is listed.
            classes = zip(subsystem.hardware, counts, strict=True)
            levels = [list(unit.support)[: None if count else 1] or [""] for unit, count in classes]
            for witness, need, support in product(self._witnesses(subsystem, counts), needs, product(*levels)):
                fixed = Deployment(counts, None, witness, need, support if any(support) else ())
                yield from scalers.reaching(self.scenario, subsystem, fixed) if subsystem.autoscale else [fixed]

    def _placements(self, index, deployment):
        subsystem = self.subsystems[index]
        if subsystem.placement != "best":
            return [deployment]
        by_class = product(*(splits(count, len(subsystem.spread)) for count in deployment.counts))
        return [deployment._replace(placed=tuple(zip(*each, strict=True))) for each in by_class]

    def _spelt_out(self, index, deployment):
        """With every open choice filled in and no other, so that any two designs can be sorted."""
        subsystem, part = self.subsystems[index], self.part(index, deployment)
        placed = tuple(part.by_class(u for u in part.shards[0] if u[1] == zone) for zone in subsystem.spread)
        return deployment._replace(
            placed=placed if subsystem.placement == "best" else None, need=part.need if subsystem.most_need else None
        )


def optimum(points, goal):
    """The best of the sorted, allowed points; None where none meets the goal."""
    if not points:
        return None
    if points[0].ratio is not None:
        return next((point for point in points if point.ratio <= 1), None)
    line = min(point.unavailability for point in points) * WORTHWHILE if goal.allowance is None else goal.allowance
    return next((point for point in points if point.unavailability <= line), None)


def by_worst_journey(points):
    """The points with their ratio in place of their unavailability, as a budget alone and the frontier judge them."""
    return sorted(Point(point.cost, point.ratio, point.design) for point in points)


def undominated(points, goal, gain=WORTHWHILE):
    """The frontier of the sorted, allowed points."""
    kept = []
    for point in points:
        if point.unavailability * gain < kept[-1].unavailability if kept else point.unavailability < 1:
            kept.append(point)
            if goal.budget is None and goal.allowance is not None and point.unavailability <= goal.allowance / 100:
                break
    return kept
