"""The distribution of each unknown, and the scenario in which the unknowns have given values.

An unknown is drawn as a score: a standard normal number that is higher where the figure is worse.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from fractions import Fraction
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaincinv, ndtr, ndtri

from planner.arrays import Floats
from planner.features import meaning
from planner.rules.placement import domains_over
from planner.scenario.changes import with_reliabilities, within_promise
from planner.scenario.deployment import Design, as_built
from planner.scenario.terms import Range, Record
from planner.scenario.types import Reliability, Scenario, Subsystem

Unknown: TypeAlias = Range | Record
Scores: TypeAlias = Callable[[Unknown], float]

HIGH_SCORE = float(ndtri(0.95))
"""That of the bad end of a range."""
MOST_SCORE = 5.0
"""No draw lies further out. That leaves out less than one in a million."""


def figure_of(unknown: Unknown) -> str:
    return "mttf" if isinstance(unknown, Record) else unknown.figure


def value_at(unknown: Unknown, scores: ArrayLike) -> Floats:
    """A record's rate is χ²(2 × failures + 2) / (2 × exposure), whose quantiles are the bounds of `confidence`."""
    scores = np.asarray(scores, dtype=float)
    if isinstance(unknown, Record):
        return np.asarray(float(unknown.exposure) / gammaincinv(unknown.failures + 1, ndtr(scores)))
    low, high = math.log(unknown.low), math.log(unknown.high)
    worse = (low - high if unknown.figure == "mttf" else high - low) / 2
    value = np.exp((low + high) / 2 + worse * scores / HIGH_SCORE)
    return np.asarray(np.minimum(value, 1) if unknown.figure == "unavailability" else value)


def growth_at(factor: Range, scores: ArrayLike) -> Floats:
    """The demand, as a multiple of its median."""
    return np.asarray(value_at(factor, scores) / value_at(factor, 0))


def reliability_at(reliability: Reliability, score: Scores) -> Reliability:
    for unknown in reliability.unknowns:
        value = Fraction(float(value_at(unknown, score(unknown))))
        match figure_of(unknown):
            case "mttf":
                reliability = replace(reliability, mttf=value)
            case "mttr":
                reliability = replace(reliability, mttr=value + reliability.rebuild)
            case _:
                reliability = replace(reliability, probability=value)
    return reliability


def sites_at(scenario: Scenario, score: Scores) -> Scenario:
    zones = tuple(replace(each, reliability=reliability_at(each.reliability, score)) for each in scenario.zones)
    regions = tuple(replace(each, reliability=reliability_at(each.reliability, score)) for each in scenario.regions)
    return replace(scenario, zones=zones, regions=regions)


def units_at(scenario: Scenario, score: Scores) -> Scenario:
    return replace(scenario, subsystems=tuple(subsystem_at(each, score) for each in scenario.subsystems))


def subsystem_at(subsystem: Subsystem, score: Scores) -> Subsystem:
    return with_reliabilities(subsystem, lambda part: reliability_at(part, score))


def demand_at(scenario: Scenario, score: Scores) -> Scenario:
    demand = scenario.demand
    if demand is None or demand.factor is None or demand.unpromised is None:
        return scenario
    growth = Fraction(f"{float(growth_at(demand.factor, score(demand.factor))):.12g}")
    return replace(scenario, demand=within_promise(demand.unpromised, growth, demand.promised))


def scenario_at(scenario: Scenario, score: Scores) -> Scenario:
    return demand_at(sites_at(units_at(scenario, score), score), score)


def unknowns_of_sites(scenario: Scenario, zones: Iterable[int]) -> Iterator[Unknown]:
    """Of these zones and their regions."""
    for domains in domains_over(scenario, list(zones)):
        yield from (unknown for domain in domains for unknown in domain.reliability.unknowns)


def unknowns_of(scenario: Scenario, design: Design) -> list[Unknown]:
    """Those that can bear on the design, each once. What all subsystems share comes first."""
    built = [(subsystem, counts) for subsystem, counts in as_built(scenario, design) if any(counts)]
    units = [unit for each, counts in built for unit, count in zip(each.hardware, counts, strict=True) if count]
    units += [each.runs_on.hardware[0] for each, _ in built if each.runs_on]
    parts = [unit.reliability for unit in units] + [
        own.reliability for each, _ in built for own in meaning.dependencies(each)
    ]
    found = [
        *([scenario.demand.factor] if scenario.demand and scenario.demand.factor else []),
        *unknowns_of_sites(scenario, sorted({zone for each, _ in built for zone in each.zones})),
        *(unknown for part in parts for unknown in part.unknowns),
    ]
    return list({unknown.name: unknown for unknown in found}.values())
