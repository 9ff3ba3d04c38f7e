"""The chance that a group has an outage within a mission that starts with all units new.

In every state that is up, outages from take-overs strike at the same rate, `disruption` times that of the serving
units. So they factor out, and what remains is a group whose serving units fail that much less often.
"""

from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

from planner.reliability.groups.decay import mean_absorption_time, settled_absorption
from planner.reliability.groups.digits import (
    BELOW_FLOATS,
    PRECISE,
    QUICK,
    arithmetic,
    as_decimal,
    complement,
    exposure_from,
)
from planner.reliability.groups.group import Group, NoExactMethodError
from planner.reliability.lifetimes import Lifetime, Number, is_memoryless

MOST_REPAIRED_SPARES = 2000
"""The absorbing chain takes time in proportion to the cube of this."""


def any_failure(life: Lifetime, hours: Number, units: Fraction, digits: int, age: Fraction = Fraction(0)) -> Decimal:
    """1 − R(t)^units, for units that have lasted to this age."""
    if not units:
        return Decimal(0)
    return complement(lambda: (-as_decimal(units) * exposure_from(life, age, hours)).exp(), digits)


def needs_renewals(group: Group) -> bool:
    """Whether the figure comes from numerical convolution, as it does for cold spares that age once they serve."""
    if group.standby or group.failover_time or group.mttr is not None or is_memoryless(group.life):
        return False
    if group.age or (group.leader and group.switch_failure and group.serving > 1):
        raise NoExactMethodError("cold spares that wear out are followed only from new, and without a `leader`")
    return True


@lru_cache(maxsize=1 << 14)
def mission_failure(group: Group, hours: Number, digits: int = QUICK) -> Decimal:
    """The chance of at least one outage within `hours`."""
    if group.start_failure:
        with arithmetic(digits):
            too_few, started = those_that_start(group)
            return too_few + sum(chance * mission_failure(own, hours, digits) for chance, own in started)
    if not group.spares or group.disruption == 1:
        return any_failure(group.lifetime, hours, Fraction(group.serving), digits, group.age)
    if needs_renewals(group):
        from planner.reliability.groups.renewals import cold_failure

        return max(Decimal.from_float(cold_failure(group, float(hours))), BELOW_FLOATS)
    if group.mttr is None and (group.standby == 1 or is_memoryless(group.life)):
        return complement(lambda: _unrepaired_survival(group, hours), digits)
    if not is_memoryless(group.life):
        raise NoExactMethodError("spares that are warm or repaired need a constant failure rate")
    disrupted = any_failure(group.lifetime, hours, group.serving * group.disruption, digits)
    with arithmetic(digits):
        return disrupted + (1 - disrupted) * _exhaustion(group, hours, digits)


def those_that_start(group: Group) -> tuple[Decimal, list[tuple[Decimal, Group]]]:
    """The chance that too few units start, and that of each group of enough units that do."""
    absent, chances = as_decimal(group.start_failure), []
    chance = (1 - absent) ** group.units
    for count in range(group.units + 1):
        chances.append(chance)
        chance *= absent / (1 - absent) * (group.units - count) / (count + 1)
    enough = (replace(group, units=group.units - count, start_failure=Fraction(0)) for count in range(group.spares + 1))
    return sum(chances[group.spares + 1 :], Decimal(0)), list(zip(chances, enough, strict=False))


def absorbing_rates(group: Group, hours: Number) -> tuple[list[Decimal], list[Decimal]]:
    """Per `hours`, the rates to one more failed unit and back, up to the state of loss, which has no way back."""
    steps = list(_steps(group, hours))
    return [birth for birth, _ in steps], [*(death for _, death in steps[:-1]), Decimal(0)]


def _steps(group: Group, hours: Number) -> Iterator[tuple[Decimal, Decimal]]:
    failing = as_decimal(hours) / as_decimal(group.mttf)
    repairing = Decimal(0) if group.mttr is None else as_decimal(hours) / as_decimal(group.mttr)
    serving, standby = as_decimal(group.serving * (1 - group.disruption)), as_decimal(group.standby)
    for failed, waiting in enumerate(range(group.spares, -1, -1), start=1):
        yield failing * (serving + standby * waiting), repairing * group.under_repair(failed)


def mean_time_to_loss(group: Group) -> float:
    """The mean time until a group with no outages from take-overs runs out of spares."""
    with arithmetic(QUICK):
        return float(mean_absorption_time(*absorbing_rates(group, 1)))


def _unrepaired_survival(group: Group, hours: Number) -> Decimal:
    """The spares used up are negative binomial, or Poisson where they are cold.

    Hot units all age alike, so any lifetime is an exponential one on the clock of its cumulative hazard.
    """
    hazard, standby = exposure_from(group.lifetime, group.age, hours), as_decimal(group.standby)
    smooth = as_decimal(group.serving * (1 - group.disruption))
    growth = (1 - (-standby * hazard).exp()) / standby if standby else hazard
    term = total = (-group.serving * hazard).exp()
    if not term:
        return term
    for used in range(group.spares):
        term = term * growth * (smooth + standby * used) / (used + 1)
        total += term
    return total


def _exhaustion(group: Group, hours: Number, digits: int) -> Decimal:
    """The chance that a repaired group runs out of spares."""
    if any(bound < BELOW_FLOATS for bound in _exhaustion_bounds(group, hours)):
        return BELOW_FLOATS
    births, deaths = absorbing_rates(group, hours)
    if (settled := settled_absorption(births, deaths, digits)) is not None:
        return settled
    if group.spares > MOST_REPAIRED_SPARES:
        raise NoExactMethodError(f"repair during a mission is computed for at most {MOST_REPAIRED_SPARES} spares")
    from planner.reliability.groups.chain import chances_at

    if digits >= PRECISE:
        return Decimal(chances_at(births, deaths, [1.0], digits)[0, -1])
    return Decimal(chances_at([*map(float, births)], [*map(float, deaths)], [1.0])[0, -1])


def _exhaustion_bounds(group: Group, hours: Number) -> Iterator[Decimal]:
    """A chain that starts with nothing failed passes each state no more often than it would in the long run."""
    weight = total = Decimal(1)
    for birth, death in _steps(group, hours):
        yield weight * birth / total
        weight = weight * birth / death
        total += weight
