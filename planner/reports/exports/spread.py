"""A subsystem's placement, as far as a scheduler can be told it: the zones that it may use, and how unevenly."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from planner.features import meaning
from planner.results.plan import Evaluation
from planner.scenario.types import Scenario


@dataclass(frozen=True)
class Spread:
    pods: Mapping[str, int]
    """Of all shards, in each zone that they may use. Empty for a subsystem outside every zone."""
    regions: Mapping[str, str]
    """The region of each of those zones. Empty unless they all have one."""
    zone_skew: int
    is_open: bool
    """Whether it matters which of the zones has more, which no spread constraint can say."""

    def by_region(self, pods: Mapping[str, int]) -> Counter[str]:
        totals = Counter[str]()
        for zone, region in self.regions.items():
            totals[region] += pods[zone]
        return totals

    @property
    def region_skew(self) -> int:
        """The plan's, or more where a larger region must get ahead to keep the zones level, lest pods wait."""
        level, larger = sum(self.pods.values()) // max(len(self.pods), 1), _skew(Counter(self.regions.values()))
        return max(_skew(self.by_region(self.pods)), larger * (level + self.zone_skew - 1) - self.zone_skew + 1, 1)

    def landings(self) -> Iterator[dict[str, int]]:
        """Every placement that these limits allow."""
        total, zones = sum(self.pods.values()), len(self.pods)
        for least in range(max(total // zones - self.zone_skew, 0), total // zones + 1) if zones else ():
            for extra in _shares(total - least * zones, zones, self.zone_skew):
                pods = {zone: least + own for zone, own in zip(self.pods, extra, strict=True)}
                if not min(extra) and _skew(self.by_region(pods)) <= self.region_skew:
                    yield pods


def _shares(total: int, zones: int, most: int) -> Iterator[tuple[int, ...]]:
    if not total:
        yield (0,) * zones
    for skipped in range(zones - -(-total // most) + 1) if total else ():
        for own in range(min(most, total), 0, -1):
            yield from ((*[0] * skipped, own, *rest) for rest in _shares(total - own, zones - skipped - 1, most))


def spread_of(evaluation: Evaluation, index: int, is_kept: bool) -> Spread:
    """With `is_kept`, pods stay in the planned zones even where the others are alike."""
    scenario, part = evaluation.scenario, evaluation.subsystems[index]
    subsystem, totals = scenario.subsystems[index], Counter[str]()
    for first, placed in enumerate(part.placements):
        shards = len(range(first, part.shards, len(part.placements)))
        totals.update({zone: sum(units.values()) * shards for zone, units in placed.items()})
    is_pinned = subsystem.placed is not None or subsystem.placement == "best"
    built = evaluation.design[index].built(subsystem)
    kinds = {at: (_figures(scenario, at), meaning.more_needed(built, [at])) for at in subsystem.spread}
    # Where any of the zones will do, the cluster's zones need not have the scenario's names.
    is_free = bool(totals) and not (is_pinned or is_kept) and len(set(kinds.values())) == 1
    zones = {at: scenario.zones[at] for at in subsystem.spread if is_free or scenario.zones[at].name in totals}
    pods = {zone.name: totals[zone.name] for zone in zones.values()}
    regions = {zone.name: scenario.regions[zone.region].name for zone in zones.values() if zone.region is not None}
    are_unlike = len({kinds[at] for at in zones}) > 1
    return Spread(
        pods,
        regions if len(regions) == len(pods) else {},
        zone_skew=max(_skew(pods), 1) if is_pinned else 1,
        is_open=_skew(pods) > 0 and (is_pinned or are_unlike),
    )


def _figures(scenario: Scenario, index: int) -> tuple[object, ...]:
    """All that tells one zone from another, but for names."""
    zone = scenario.zones[index]
    own = (replace(zone, name="", region=None),)
    if zone.region is None:
        return own
    region, size = scenario.regions[zone.region], sum(each.region == zone.region for each in scenario.zones)
    return (*own, region.reliability, region.price_factor, size)


def _skew(counts: Mapping[str, int]) -> int:
    return max(counts.values(), default=0) - min(counts.values(), default=0)
