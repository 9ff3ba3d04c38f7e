"""What take-overs add up to in one shard, in the long run: their rate times their length, as a share of the time."""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cache
from typing import NamedTuple

import numpy as np

from planner.features import meaning
from planner.reliability.binomial import too_few_work
from planner.reliability.groups.serving import MOST_ZONES, Outage, holding_chances
from planner.rules.placement import Domain, domains_over
from planner.scenario.types import QUORUM_SHARES, ZERO, Scenario, Subsystem, Unit
from planner.scenario.variants import Understated, window_of


class _Loss(NamedTuple):
    """A zone or region that holds some of a shard's units, and is up."""

    domain: Domain
    units: int
    goes_on: float
    """The chance that enough units work without it."""


def take_over_hours(subsystem: Subsystem, unit: Unit) -> float:
    """The mean outage from one take-over: `failover_time` if it succeeds, and a repair if it fails."""
    window, failure = window_of(unit.reliability), subsystem.switch_failure
    lengths = ((1 - failure, subsystem.failover_time), (failure, unit.reliability.mttr or ZERO))
    return float(sum(chance * max(hours + window, ZERO) for chance, hours in lengths if hours))


def take_over_rate(
    scenario: Scenario,
    subsystem: Subsystem,
    unit: Unit,
    standing: Sequence[int],
    serving: int,
    enough: Callable[[int, int], float],
    need: int,
) -> float:
    """Take-overs an hour, with so many units standing ready in each zone of the spread.

    `enough(units, k)` is the chance that k work among so many of those. `need` of them must while
    all that the shard depends on is up.
    """
    alive, enough = sum(standing), cache(enough)
    if alive <= serving or unit.reliability.mttf is None:
        return 0.0
    own = 1 / float(unit.reliability.mttf)
    rate = (1 if subsystem.leader else serving) * own * enough(alive, serving + 1)
    held = {zone: units for zone, units in zip(subsystem.spread, standing, strict=False) if units}
    if len(held) < 2:
        return rate

    def loss(domain: Domain) -> _Loss:
        units = sum(held[zone] for zone in domain.zones)
        needed = max(serving, need + _more_needed(scenario, subsystem, domain))
        return _Loss(domain, units, enough(alive - units, needed))

    zones, regions = ([*map(loss, kind)] for kind in domains_over(scenario, list(held)))
    if not any(each.domain.rate for each in zones + regions):
        return rate
    counted = float(subsystem.zone_take_overs) if isinstance(subsystem, Understated) else 1.0
    roles, losses = 1 if subsystem.leader else serving, zones + regions
    chances = _holding_chances(held, losses, roles, own)
    if chances is None and isinstance(subsystem, Understated) and (roles > 1 or len(held) > MOST_ZONES):
        return rate + counted * (_fewest_losses(zones, alive, roles) + _fewest_losses(regions, alive, roles))
    for at, each in enumerate(losses):
        missed = _missed(each.units, alive, roles)
        # If the serving units were a random set, this would be the chance that it holds one and that the shard goes on.
        holds = each.goes_on * (1 - missed) if roles < serving else each.goes_on - enough(alive, serving) * missed
        rate += counted * float(each.domain.rate) * max(holds, 0) * (chances[at] / (1 - missed) if chances else 1)
    return rate


def least_take_over_rates(
    scenario: Scenario, subsystem: Subsystem, unit: Unit, n: int, serving: int, zones_up: int
) -> tuple[float, float, float]:
    """For n units or more: lower bounds on the rates from units and from zones, and an upper bound on their sum.

    The upper bound leaves out how often enough units work. Zones count only where the units are dealt out.
    """
    if unit.reliability.mttf is None or subsystem.repair_crews is not None or subsystem.shards == "auto":
        return 0.0, 0.0, 0.0
    spread, is_dealt = len(subsystem.spread) or 1, subsystem.placement != "best"

    def enough(zones_left: int, spare: int) -> float:
        return _least_enough(subsystem, unit, n, serving, spare, Fraction(zones_left, spread))

    leading = 1 if subsystem.leader else serving
    own = leading / float(unit.reliability.mttf)
    from_units = own * enough(zones_up, 1) if is_dealt or zones_up == spread else 0.0
    zones, regions = domains_over(scenario, subsystem.spread)
    most = own + float(sum(domain.rate for domain in zones + regions))
    if not is_dealt or zones_up < 2:
        return from_units, 0.0, most
    # Some zone holds a serving unit, and none that holds a unit has a smaller share of them than 1 / `parts`.
    parts = zones_up * (2 + meaning.most_out(subsystem))
    from_zones = float(min(zone.rate for zone in zones)) * max(1 - parts * (1 - enough(zones_up - 1, 0)), 0)
    if zones_up == spread and len(regions) > 1 and sum(len(region.zones) for region in regions) == spread:
        stops = 1 - enough(spread - max(len(region.zones) for region in regions), 0)
        from_zones += float(min(region.rate for region in regions)) * max(1 - parts * stops, 0)
    counted = float(subsystem.zone_take_overs) if isinstance(subsystem, Understated) else 1.0
    return from_units, from_zones * counted, most


def splitting_domains(scenario: Scenario, subsystem: Subsystem) -> list[Domain]:
    """The zones and regions whose loss can be a take-over that costs an outage."""
    if subsystem.external or len(subsystem.spread) < 2 or not (subsystem.failover_time or subsystem.switch_failure):
        return []
    zones, regions = domains_over(scenario, subsystem.spread)
    return [domain for domain in zones + regions if domain.rate and len(domain.zones) < len(subsystem.spread)]


def _more_needed(scenario: Scenario, subsystem: Subsystem, domain: Domain) -> int:
    """With a whole zone or region down, and not only its zones in the spread."""
    down = [own.zones for kind in domains_over(scenario, subsystem.zones) for own in kind if own.name == domain.name]
    return meaning.more_needed(subsystem, down[0])


def _missed(units: int, alive: int, serving: int) -> float:
    """The chance that a random set of the serving units avoids so many given ones. It is the same either way round."""
    drawn, avoided = sorted((units, serving))
    return float(np.prod(1 - avoided / (alive - np.arange(drawn)))) if units + serving <= alive else 0.0


def _holding_chances(held: dict[int, int], losses: list[_Loss], roles: int, own: float) -> list[float] | None:
    """None where a random set will do: for one unit among like zones, and where the chain is too large."""
    if roles == 1 and len({(len(loss.domain.zones), loss.domain.rate, loss.units) for loss in losses}) == 1:
        return None
    position = {zone: at for at, zone in enumerate(held)}
    outages = (
        Outage(tuple(sorted(position[zone] for zone in loss.domain.zones)), float(loss.domain.rate) / own)
        for loss in losses
    )
    return holding_chances(tuple(held.values()), roles, tuple(outages))


def _fewest_losses(losses: list[_Loss], alive: int, serving: int) -> float:
    """The rate if the serving units stand in as few of these domains as can hold them, and in the quietest."""
    room, needed = alive - sum(loss.units for loss in losses), 0
    for units in sorted((loss.units for loss in losses), reverse=True):
        if room < serving:
            room, needed = room + units, needed + 1
    return sum(sorted(float(loss.domain.rate) * loss.goes_on for loss in losses)[:needed])


def _least_enough(subsystem: Subsystem, unit: Unit, n: int, serving: int, spare: int, share: Fraction) -> float:
    """For n units or more, a lower bound on the chance that `spare` more than serve work in this share of the zones."""
    spread, down = len(subsystem.spread) or 1, float(unit.reliability.unavailability)
    out = meaning.most_out(subsystem)
    alive = (n if share == 1 else int(n // spread * spread * share)) - out
    quorum = QUORUM_SHARES.get(str(subsystem.need))
    needed = serving + spare + meaning.more_needed(subsystem, subsystem.zones)
    chance = 1 - float(too_few_work(needed, alive - needed, down))
    if quorum is None:
        return chance
    # Hoeffding's bound, which improves with n once the margin is positive.
    margin = (float(share) * (n - spread) - out) * (1 - down) - float(quorum) * n - 2 - spare
    return min(chance, -math.expm1(-2 * margin**2 / n)) if margin > 0 else 0.0
