"""Lower bounds where the figures are only upper bounds. Only these can show that a goal cannot be met."""

import math
from collections import Counter
from dataclasses import replace
from fractions import Fraction

from planner.features import meaning
from planner.reliability.groups.serving import MOST_ZONES
from planner.reliability.lifetimes import is_memoryless
from planner.rules.cut_overs import UnderstatedCutOver, has_cut_overs, is_cut_over
from planner.rules.exactness import has_take_overs
from planner.rules.gates import goal_gates, mentions
from planner.rules.placement import domains_over
from planner.rules.pooling import units_at_peak
from planner.rules.take_overs import splitting_domains, take_over_hours
from planner.scenario.types import ONE, ZERO, Gate, Reliability, Scenario, Subsystem, Unit
from planner.scenario.variants import Understated, fields_of

_LEAST_USEFUL_SHARE = 0.5
"""Where a smaller share of all cut-overs is sure to count, only those that zones and regions start are counted."""


def optimistic(scenario: Scenario, most_cost: Fraction | None) -> Scenario | None:
    """A scenario whose figures are at most the true downtime of each design that costs up to `most_cost`.

    It has the same designs, prices and policies. None where the scenario's own figures are such already.
    """
    if scenario.mission is not None:
        return None
    given, scenario = scenario, meaning.understated(scenario)
    has_delays = any(_has_delay(gate) for gate in goal_gates(scenario))
    shares = _zone_take_overs(scenario)
    subsystems = tuple(
        Understated(**fields_of(each, Subsystem), zone_take_overs=shares.get(index, ONE))
        if shares.get(index, ONE) != 1 or _is_bounded(scenario, each) or (has_delays and _has_chain(each))
        else each
        for index, each in enumerate(scenario.subsystems)
    )
    if not has_delays and subsystems == given.subsystems:
        return None
    structure, *needs = (_CutOvers(scenario, gate, most_cost).understated(gate) for gate in goal_gates(scenario))
    journeys = tuple(replace(journey, needs=gate) for journey, gate in zip(scenario.journeys, needs, strict=True))
    return replace(scenario, subsystems=subsystems, structure=structure, journeys=journeys)


def _has_delay(part: Gate | int) -> bool:
    return isinstance(part, Gate) and (bool(part.time) or any(map(_has_delay, part.members)))


def _has_chain(subsystem: Subsystem) -> bool:
    return subsystem.standby != 1 or subsystem.repair_crews is not None


def _is_bounded(scenario: Scenario, subsystem: Subsystem) -> bool:
    """Whether its figure may be only an upper bound, for want of knowing where its serving units stand."""
    if subsystem.external or not has_take_overs(subsystem):
        return False
    if subsystem.standby != 1 and (len(subsystem.spread) > 1 or meaning.most_out(subsystem)):
        return True
    needs_several = subsystem.need != 1 or subsystem.most_need or subsystem.demand
    several = needs_several or any(units_at_peak(scenario, subsystem, unit) > 1 for unit in subsystem.hardware)
    outgrows_its_chain = (several and not subsystem.leader) or len(subsystem.spread) > MOST_ZONES
    return bool(outgrows_its_chain and splitting_domains(scenario, subsystem))


def _zone_take_overs(scenario: Scenario) -> dict[int, Fraction]:
    """The take-overs that one zone's loss causes coincide, so they cost at least what one shard's does.

    Of the subsystems that share a domain, the one with the longest take-overs counts, for one shard's worth.
    """

    def length(index: int) -> float:
        subsystem = scenario.subsystems[index]
        return min(take_over_hours(subsystem, level) for unit in subsystem.hardware for level in unit.levels)

    split = {index: splitting_domains(scenario, each) for index, each in enumerate(scenario.subsystems)}
    shares, taken = {}, set[str]()
    for index in sorted((index for index in split if split[index]), key=length, reverse=True):
        names, shards = {domain.name for domain in split[index]}, scenario.subsystems[index].shards
        if names & taken or shards == "auto":
            shares[index] = ZERO
        else:
            shares[index] = Fraction(1, min(shards, scenario.subsystems[index].fan_out or shards))
            taken |= names
    return shares


class _CutOvers:
    """Run backwards, an outage that is not yet `time` old is one that ends within `time`.

    So the cut-overs cost at least the chance that the primary is short, that repairs within `time` would end that,
    and that nothing new fails meanwhile. The last is exp(−Λ·time), with Λ the most that fails in an hour.
    """

    def __init__(self, scenario: Scenario, top: Gate, most_cost: Fraction | None) -> None:
        self._scenario, self._most_cost = scenario, most_cost
        self._mentions = Counter(top.subsystems())
        self._taken: set[int | str] = set()

    def understated(self, gate: Gate) -> Gate:
        slow = self._slow(gate) if is_cut_over(gate) and gate.time else None
        members = tuple(part if isinstance(part, int) else self.understated(part) for part in gate.members)
        return replace(slow or replace(gate, time=ZERO), members=members)

    def _slow(self, gate: Gate) -> Gate | None:
        """None where the cut-overs could coincide with those of a gate that counts already."""
        scenario, primary = self._scenario, Counter(mentions(gate.members[0]))
        zones = sorted({zone for index in primary for zone in scenario.subsystems[index].zones})
        domains = [domain for kind in domains_over(scenario, zones) for domain in kind]
        parts: set[int | str] = {*primary, *(domain.name for domain in domains)}
        is_private = all(self._mentions[index] == count for index, count in primary.items())
        if parts & self._taken or has_cut_overs(gate.members[0]) or meaning.scales(*scenario.subsystems):
            return None
        if not all(is_memoryless(domain.reliability.life) for domain in domains):
            return None
        self._taken |= parts
        subsystems = [scenario.subsystems[index] for index in primary]
        of_zones = sum(domain.rate for domain in domains) + sum(meaning.closing_rate(scenario, zone) for zone in zones)
        counted = math.exp(-(float(of_zones) + self._most_failures(subsystems)) * gate.time)
        units = counted >= _LEAST_USEFUL_SHARE
        # What is seen only as it is now may still change within the window, which is harmless if nothing else uses it.
        if not is_private and (not units or any(_has_chain(each) or meaning.most_out(each) for each in subsystems)):
            return None
        counted = counted if units else math.exp(-of_zones * gate.time)
        return UnderstatedCutOver(**fields_of(gate, Gate), counted=Fraction(counted * (1 - 1e-12)), units=units)

    def _most_failures(self, subsystems: list[Subsystem]) -> float:
        """In an hour: by the caps on the counts or by what the money buys, whichever is less."""
        by_caps, owned, for_money = 0.0, 0.0, 0.0
        for subsystem in subsystems:
            classes = [level for unit in subsystem.hardware for level in unit.levels]
            others = [each.reliability for each in meaning.dependencies(subsystem)]
            parts = [unit.reliability for unit in classes] + others
            if not all(is_memoryless(part.life) for part in parts):
                return math.inf
            rate, count = max(map(_failure_rate, parts)), subsystem.count
            most = subsystem.pinned_units or subsystem.max
            is_capped = most is not None and subsystem.shards != "auto"
            capped = rate * ((most or 0) + len(others)) * int(subsystem.shards) if is_capped else math.inf
            by_caps += capped if rate else 0.0
            prices = [(unit, self._least_price(unit)) for unit in classes if _failure_rate(unit.reliability)]
            if is_capped and (count is not None or not all(price for _, price in prices)):
                owned += capped
                continue
            owned += sum(_failure_rate(unit.reliability) * unit.owned for unit, _ in prices)
            # A shard has no more of these than it has units.
            extra = sum(map(_failure_rate, others))
            owned += extra * sum(unit.owned for unit in classes)
            for_money = max(
                [for_money, *((_failure_rate(u.reliability) + extra) / p if p else math.inf for u, p in prices)]
            )
        if self._most_cost is None or for_money == math.inf:
            return by_caps
        return min(by_caps, owned + for_money * float(self._most_cost))

    def _least_price(self, unit: Unit) -> float:
        scenario = self._scenario
        factor = min([ONE, *(zone.price_factor for zone in scenario.zones)])
        factor *= min([ONE, *(region.price_factor for region in scenario.regions)])
        price = min([unit.cost, *(each for _, each in unit.price_breaks)]) + unit.running_cost * (scenario.horizon or 0)
        return float(price * factor)


def _failure_rate(part: Reliability) -> float:
    return 0.0 if part.mttf is None else 1 / float(part.mttf)
