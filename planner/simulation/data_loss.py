"""The chance that one shard of a store loses data within a year, as a mission for the engine through time."""

import math
from dataclasses import fields, replace
from decimal import Decimal
from fractions import Fraction
from functools import cached_property

import numpy as np

from planner.scenario.deployment import Deployment
from planner.scenario.types import HOURS_PER_YEAR, ONE, PLAIN, Demand, Gate, Scenario, Subsystem
from planner.simulation.arrays import Floats
from planner.simulation.groups import DOWN, Group
from planner.simulation.layout import lay_out
from planner.simulation.timeline import MissionSampler, Outcome


class _Shard(Group):
    @cached_property
    def fewest_serving(self) -> int:
        """The one more unit that keeps it intact is only a spare."""
        return self.subsystem.needed(self.units)


class DataLossSampler(MissionSampler):
    """Zones, take-overs and planned outages lose no data, and are left out.

    The shard is given a demand that it misses once its last spare is gone, for the share of the time that is the chance
    of a read error. Importance sampling then seeks out both ways to lose data in their true proportions.
    """

    def __init__(self, store: Group) -> None:
        subsystem, classes, counts = store.subsystem, store.data_classes, store.counts[: len(store.data_classes)]
        # A shard that is down with all its units never held its data.
        need = store.data_units + 1 if store.intact == DOWN else store.least_need
        errors = max(need * unit.errors_in_reading for unit in classes)
        self._unreadable = -math.expm1(-errors) if store.data_units > need else 0.0
        shares = (Decimal.from_float(1 - self._unreadable), Decimal.from_float(self._unreadable))
        alone = Subsystem(
            subsystem.name,
            tuple(replace(unit, capacity={PLAIN: ONE}) for unit in classes),
            need=need,
            correlation=subsystem.correlation,
            standby=subsystem.standby,
            repair_crews=subsystem.repair_crews,
        )
        demand = Demand((Decimal(need), Decimal(need + 1)), shares)
        scenario = Scenario((alone,), Gate("all", (0,)), demand=demand, mission=Fraction(HOURS_PER_YEAR))
        stocks = {unit.name: clock.stock for unit, clock in zip(store.classes, store.clocks, strict=True)}
        layout = lay_out(scenario, (Deployment(tuple(counts.tolist())),), [1], stock_of=lambda unit: stocks[unit.name])
        shard = _Shard(*(getattr(layout.groups[0], field.name) for field in fields(Group)))
        super().__init__(replace(layout, groups=(shard,)))

    def _read(self, outcome: Outcome, weight: Floats) -> tuple[Floats, Floats]:
        """Each time that the last spare goes is another chance of a read error."""
        ((served, _),) = outcome.served
        times = np.bincount(served.row, minlength=len(weight))
        lost = -np.expm1(times * math.log1p(-self._unreadable)) if self._unreadable < 1 else np.minimum(times, 1.0)
        lost[served.row[served.level == DOWN]] = 1
        return (weight * lost)[None], np.zeros(0)
