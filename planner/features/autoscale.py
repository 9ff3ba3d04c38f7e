"""`autoscale`: a count that follows the demand which the scaler has seen."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache

import numpy as np

from planner.arrays import Floats, Ints
from planner.features.form import Feature, OpenChoice, Scaling
from planner.features.moments import Lookback, timeline
from planner.scenario.deployment import Deployment
from planner.scenario.errors import Hopeful
from planner.scenario.nearest import listing
from planner.scenario.terms import Autoscale, Scaler
from planner.scenario.types import PLAIN, ZERO, Demand, Gate, Scenario, Subsystem, Unit

_STEP = Fraction(1, 20)


class Autoscaler(Scaling):
    def __init__(self, scenario: Scenario, subsystem: Subsystem, unit: Unit, rule: Autoscale) -> None:
        self._demand, self._subsystem, self._unit, self._rule = (
            scenario.demand or Demand.constant(),
            subsystem,
            unit,
            rule,
        )

    @property
    def utilisations(self) -> list[Fraction]:
        return [self._rule.utilisation] if self._rule.utilisation else [_STEP * step for step in range(20, 0, -1)]

    @property
    def floors(self) -> tuple[int, int | None]:
        if self._rule.floor is not None:
            return self._rule.floor, self._rule.floor
        return max(self._subsystem.min, self._subsystem.least_working(1)), self._most

    @property
    def chosen(self) -> Scaler:
        return Scaler(self.floors[0], self.utilisations[0])

    def lookback(self, window: Fraction = ZERO) -> Lookback:
        delay = self._rule.delay
        return Lookback(delay, delay + window, False) if window else Lookback(delay, delay + self._rule.hold)

    def counts(self, scaler: Scaler) -> Ints:
        subsystem, capacity = self._subsystem, self._unit.capacity
        room = scaler.utilisation * int(subsystem.shards)
        if subsystem.demand or not capacity.get(PLAIN):
            shares = (amount / capacity[key] for key, amount in subsystem.demand.items() if capacity[key])
            asked = np.full(len(self._demand.levels), math.ceil(max(shares, default=ZERO) / room))
        else:
            asked = _rounded_up(self._demand, subsystem.load / (capacity[PLAIN] * room))
        return np.asarray(np.clip(asked, scaler.floor, self._most))

    def running(self, scaler: Scaler) -> Floats:
        moments = timeline(self._demand, frozenset([self.lookback()]))
        counts = self.counts(scaler)
        time = np.bincount(counts[moments.seen[self.lookback()]], moments.time, counts[-1] + 1)
        shares = np.cumsum(time[::-1])[-2::-1] / time.sum()
        shares[scaler.floor :] *= float(self._rule.pilot_light or 1)
        return np.asarray(shares)

    @property
    def _most(self) -> int | None:
        work = self._subsystem.maintenance
        caps = [self._subsystem.max, work.most_units if work and work.takes else None]
        return min((each for each in caps if each is not None), default=None)


class Autoscalers(Feature):
    def scaling(self, scenario: Scenario, subsystem: Subsystem, unit: Unit) -> Scaling | None:
        return Autoscaler(scenario, subsystem, unit, subsystem.autoscale) if subsystem.autoscale else None

    def scales(self, subsystem: Subsystem) -> bool:
        return subsystem.autoscale is not None

    def as_given(self, subsystem: Subsystem, deployment: Deployment) -> Deployment | OpenChoice:
        if (rule := subsystem.autoscale) is None:
            return deployment
        floor = rule.floor or (rule.current and rule.current.floor)
        utilisation = rule.utilisation or (rule.current and rule.current.utilisation)
        if not floor or not utilisation:
            return OpenChoice(
                "autoscale", "leaves its scaler to the plan", "{delay: 3 min, floor: 3, utilisation: 70%}"
            )
        return deployment._replace(scaler=Scaler(floor, utilisation))

    def described(self, subsystem: Subsystem, deployment: Deployment) -> Iterable[str]:
        scaler = deployment.scaler
        return [f"a floor of {scaler.floor:,} at {float(scaler.utilisation * 100):g}%"] if scaler else ()

    def nearby(self, subsystem: Subsystem, deployment: Deployment) -> Iterator[Deployment]:
        if (rule := subsystem.autoscale) is None or deployment.scaler is None:
            return
        floor, utilisation = deployment.scaler
        for step in (-1, 1):
            if rule.utilisation is None and 0 < utilisation + step * _STEP <= 1:
                yield deployment._replace(scaler=Scaler(floor, utilisation + step * _STEP))
            least = max(subsystem.min, subsystem.least_working(1))
            if rule.floor is None and least <= floor + step <= (subsystem.max or math.inf):
                yield deployment._replace(scaler=Scaler(floor + step, utilisation))

    def notes(self, scenario: Scenario) -> Iterator[str]:
        if names := [each.name for each in scenario.subsystems if each.autoscale]:
            yield f"Scaling in {listing(names)} follows demand and does not react to failures, which is pessimistic."
            if scenario.has_ranges:
                yield Hopeful(
                    "Over the guesses, a sample of the trace's moments stands for all. That may err either way."
                )
            if scenario.demand and scenario.demand.factor:
                yield "Beside a scaler, `demand_factor` is taken at the worse of two nearby values of a fixed dozen."


def with_waking(scenario: Scenario, times: Fraction) -> tuple[Scenario, set[int]]:
    """Adds so many times a pilot light's delay to the cut-over that wakes it. Also returns those that one wakes."""
    rules = enumerate(each.autoscale for each in scenario.subsystems)
    delays, waking = {at: rule.delay for at, rule in rules if rule and rule.pilot_light}, set[int]()

    def slower(gate: Gate) -> Gate:
        gate = replace(gate, members=tuple(each if isinstance(each, int) else slower(each) for each in gate.members))
        if gate.kind != "failover":
            return gate
        primary, standby = (set(Gate("all", (each,)).subsystems()) for each in gate.members)
        waking.update(asleep := (standby - primary) & delays.keys())
        return replace(gate, time=gate.time + times * max((delays[at] for at in asleep), default=0))

    journeys = tuple(replace(each, needs=slower(each.needs)) for each in scenario.journeys)
    return replace(scenario, structure=slower(scenario.structure), journeys=journeys), waking


def scaled_otherwise(scenario: Scenario) -> dict[str, Scenario]:
    """With no scalers, and with quicker ones where that is any change."""

    def changed(share: Fraction, change: Callable[[Autoscale], Autoscale | None]) -> Scenario:
        own = (replace(each, autoscale=each.autoscale and change(each.autoscale)) for each in scenario.subsystems)
        return replace(with_waking(scenario, share - 1)[0], subsystems=tuple(own))

    rules = [each.autoscale for each in scenario.subsystems if each.autoscale]
    found = {"a fixed fleet": changed(ZERO, lambda _: None)} if rules else {}
    if any(rule.delay for rule in rules):
        found["half the delay"] = changed(Fraction(1, 2), lambda rule: replace(rule, delay=rule.delay / 2))
    if scenario.demand and scenario.demand.trace and any(rule.delay or rule.hold for rule in rules):
        found["perfect foresight"] = changed(ZERO, lambda rule: replace(rule, delay=ZERO, hold=ZERO))
    return found


@lru_cache(maxsize=1024)
def _rounded_up(demand: Demand, factor: Fraction) -> Ints:
    """Each level times the factor. Floats do for all but those that are nearly whole."""
    amounts = _floats(demand) * float(factor)
    counts = np.ceil(np.minimum(amounts, 1 << 40)).astype(np.int64)
    for at in np.flatnonzero(np.abs(amounts - amounts.round()) < 1e-9 * amounts).tolist():
        counts[at] = min(math.ceil(Fraction(demand.levels[at]) * factor), 1 << 40)
    return counts


@lru_cache(maxsize=16)
def _floats(demand: Demand) -> Floats:
    return np.array(demand.levels, dtype=float)
