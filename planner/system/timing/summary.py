"""Everything that the rates of a design's parts tell, and a note for whatever they do not."""

import math
from dataclasses import replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from planner.features.maintenance import is_planned
from planner.reliability.groups.group import NoExactMethodError
from planner.reliability.lifetimes import is_memoryless
from planner.results.plan import Evaluation
from planner.results.timing import Curve, Outages, Timing
from planner.rules.cut_overs import has_cut_overs
from planner.rules.exactness import can_fail, inexact
from planner.rules.pooling import follows_demand
from planner.scenario.deployment import as_built
from planner.scenario.nearest import listing
from planner.scenario.types import HOURS_PER_YEAR, Scenario
from planner.system.arithmetic import Array
from planner.system.availability import System
from planner.system.timing import figures, frequency
from planner.system.timing.curves import Failure, mean_time, unavailability_at, unreliability_at
from planner.system.timing.sweep import parts_in_use

MOST_SUBSYSTEMS = 200
MOST_ZONE_STATES = 256
"""Past either, the curves would take longer than the plan."""

_LANDMARKS = (1, 8, 24, 7 * 24, 30 * 24, HOURS_PER_YEAR, 5 * HOURS_PER_YEAR, 10 * HOURS_PER_YEAR)
_MISSION_SHARES = (0.1, 0.25, 0.5, 0.75, 1, 1.5, 2)
_POINTS = 100


def timing(evaluation: Evaluation, *, curves: bool = True) -> Timing | None:
    """None for a design with no rates at all. `curves=False` leaves out A(t) and R(t), which take longest."""
    study = _Study(evaluation)
    if not study.rated:
        return None
    outages, mttf = study.outages, study.mttf()
    landmarks = _landmarks(evaluation.scenario)
    availability, reliability = (
        (study.availability(landmarks), study.reliability(landmarks)) if curves else (None, None)
    )
    return Timing(
        scenario=evaluation.scenario,
        outages=None if study.unrated else outages,
        outages_per_year_at_least=outages.per_year if outages else None,
        mttf_hours=mttf,
        classes=tuple(figures.class_lives(evaluation)),
        durability=tuple(figures.durabilities(evaluation)),
        floors=tuple(figures.failover_floors(evaluation)),
        availability=availability,
        reliability=reliability,
        landmarks=landmarks,
        notes=tuple(study.notes),
    )


def _landmarks(scenario: Scenario) -> tuple[float, ...]:
    if scenario.mission is None:
        return tuple(map(float, _LANDMARKS))
    return tuple(share * float(scenario.mission) for share in _MISSION_SHARES)


def _as_built(evaluation: Evaluation) -> Evaluation:
    """With each subsystem pinned to the classes that it uses, so that the others rule nothing out."""
    subsystems, design = [], []
    for (subsystem, counts), own in zip(
        as_built(evaluation.scenario, evaluation.design), evaluation.design, strict=True
    ):
        kept = [at for at, count in enumerate(counts) if count] or [0]
        hardware, used = tuple(subsystem.hardware[at] for at in kept), tuple(counts[at] for at in kept)
        placed = subsystem.placed and tuple(tuple(held[at] for at in kept) for held in subsystem.placed)
        # Any unserved demand is an outage here, so a request that needs only some shards makes no difference.
        subsystems.append(replace(subsystem, hardware=hardware, count=used, placed=placed, fan_out=None))
        design.append(own.for_built(used))
    scenario = replace(evaluation.scenario, subsystems=tuple(subsystems), journeys=())
    return replace(evaluation, scenario=scenario, design=tuple(design))


class _Study:
    """One design, seen both in the long run and as a mission. Each figure adds its own caveats to `notes`."""

    def __init__(self, evaluation: Evaluation) -> None:
        parts = [(name, rates) for name, rates in parts_in_use(evaluation) if can_fail(rates)]
        self.rated = {name: rates for name, rates in parts if rates.mttf is not None}
        self.unrated = [name for name, rates in parts if rates.mttf is None]
        self._fans_out = any(subsystem.fan_out for subsystem in evaluation.scenario.subsystems)
        self._evaluation = _as_built(evaluation) if self.rated else evaluation
        self._scenario = self._evaluation.scenario
        self.notes: list[str] = []

    @cached_property
    def _long_run(self) -> System | None:
        """The design with no mission, where that has a steady state and an exact method."""
        scenario = replace(self._scenario, mission=None, measure="uptime")
        if has_cut_overs(scenario.structure) or is_planned(scenario):
            what = "planned work" if is_planned(scenario) else "cut-overs"
            self.notes.append(f"Outages a year and A(t) are left out, as they do not follow {what}. Simulation does.")
            return None
        if self._scenario.mission is not None:
            lacking = [*self.unrated, *(name for name, rates in self.rated.items() if rates.mttr is None)]
            if lacking and all(rates.mttr is None for rates in self.rated.values()):
                self.notes.append("Nothing is repaired, so A(t) equals R(t), and outages have no long-run rate.")
                return None
            if lacking:
                self.notes.append(f"Outages a year and A(t) are left out, for want of mttr on {listing(lacking)}.")
                return None
            if fault := next(inexact(scenario), None):
                self.notes.append(f"Outages a year and A(t) are left out ({fault.problem}).")
                return None
        return System(scenario).for_design(self._evaluation.design)

    @cached_property
    def outages(self) -> Outages | None:
        if self._long_run is None:
            return None
        scenario = self._scenario
        if self.unrated:
            self.notes.append(
                "Outage lengths, MTTF, MTBF and R(t) are left out: a probability does not say how often failures "
                f"come. To get them, give mttf and mttr for {listing(self.unrated)}."
            )
        sized = scenario.demand and any(follows_demand(scenario, subsystem) for subsystem in scenario.subsystems)
        if sized and scenario.demand and len(scenario.demand.levels) > 1:
            self.notes.append("Outages are those that a failure starts; a rise in demand can start others.")
        if scenario.measure != "uptime" and (sized or self._fans_out):
            self.notes.append("In these figures any unserved demand is an outage, with no partial credit.")
        if any(part.needed > part.count for part in self._evaluation.subsystems):
            self.notes.append("Demand that is unserved even with every unit working is not counted as an outage.")
        if self._correlated:
            self.notes.append("A common cause is taken to strike as often, and last as long, as a unit's own failures.")
        return frequency.outages(self._long_run, self._evaluation)

    def mttf(self) -> float | None:
        if self._unreliability is None:
            return None
        if self._scenario.mission is not None and self._correlated:
            self.notes.append("MTTF is left out, since a correlation describes one mission and not a lifetime.")
            return None
        return self._first_outage

    def availability(self, landmarks: tuple[float, ...]) -> Curve | None:
        if self._long_run is None:
            return None
        repairs = [float(rates.mttr) for rates in self.rated.values() if rates.mttr] or [1.0]
        hours = np.union1d(np.geomspace(min(repairs) / 100, max(repairs) * 30, _POINTS), landmarks)
        try:
            if self._too_large:
                raise NoExactMethodError(self._too_large)
            curve = _curve(unavailability_at(self._long_run, self._evaluation), hours)
        except NoExactMethodError as error:
            self.notes.append(f"A(t) is left out, because {error}.")
            return None
        ageing = [name for name, each in self.rated.items() if not all(map(is_memoryless, (each.life, each.repair)))]
        if ageing:
            self.notes.append(
                f"A(t) is approximate until it settles: it takes the lives and repairs of {listing(ageing)} as "
                "exponential, with the same means."
            )
        if self.unrated:
            self.notes.append(f"A(t) gives {listing(self.unrated)} the long-run chance of being down from the start.")
        return curve

    def reliability(self, landmarks: tuple[float, ...]) -> Curve | None:
        if self._unreliability is None:
            return None
        span = landmarks[-1] if self._scenario.mission else min(4 * self._first_outage, landmarks[-1]) or landmarks[0]
        return _curve(self._unreliability, np.union1d(np.linspace(0, span, _POINTS + 1)[1:], landmarks))

    @cached_property
    def _correlated(self) -> bool:
        return any(
            sum(counts) > 1 and (subsystem.correlation or any(unit.correlation for unit in subsystem.hardware))
            for subsystem, counts in as_built(self._scenario, self._evaluation.design)
        )

    @cached_property
    def _too_large(self) -> str:
        if len(self._scenario.subsystems) > MOST_SUBSYSTEMS:
            return f"the design has more than {MOST_SUBSYSTEMS} subsystems"
        states = System(self._scenario).for_design(self._evaluation.design).states
        if len(states) > MOST_ZONE_STATES or not states.is_complete:
            return f"the {'hosts' if states.outcomes else 'zones'} have more than {MOST_ZONE_STATES} states"
        return ""

    @property
    def _unreliability(self) -> Failure | None:
        return self._lifetime and self._lifetime[0]

    @property
    def _first_outage(self) -> float:
        return self._lifetime[1] if self._lifetime else math.inf

    @cached_property
    def _lifetime(self) -> tuple[Failure, float] | None:
        """1 − R(t) and its mean: exact where a mission would be, else as though outages came at a constant rate."""
        steady = self._scenario.mission is None
        if steady and self.unrated:
            return None
        scenario = replace(self._scenario, mission=self._scenario.mission or Fraction(1), measure="uptime")
        reason = self._too_large or ("of the correlation" if steady and self._correlated else "")
        reason = reason or "hosts are repaired" * (steady and bool(self._evaluation.hosts))
        if not reason and (fault := next(inexact(scenario), None)):
            reason = f"they are worked out as for a `mission` ({fault.problem})"
        if not reason:
            failure = unreliability_at(System(scenario).for_design(self._evaluation.design), self._evaluation)
            try:
                mean = mean_time(failure)
            except NoExactMethodError as error:
                reason = str(error)
            else:
                if self.unrated:
                    self.notes.append(f"R(t) and MTTF give {listing(self.unrated)} a constant rate of failure.")
                return failure, mean
        if not steady or self.outages is None or not self.outages.mean_up_hours:
            self.notes.append(f"MTTF and R(t) are left out, because {reason}.")
            return None
        self.notes.append(
            "MTTF and R(t) are approximate: they take outages to come at their long-run rate from the start, "
            f"because {reason}."
        )
        up = self.outages.mean_up_hours
        return lambda hours: -np.expm1(-hours / up), up


def _curve(failure: Failure, hours: Array) -> Curve:
    return Curve(tuple(hours.tolist()), tuple(failure(hours).tolist()))
