"""How a unit, zone or region fails and is repaired, from whichever keys say so."""

import math
from collections.abc import Iterable
from fractions import Fraction
from pathlib import Path

from planner.readers import limits
from planner.readers.documents.shapes import Entry
from planner.readers.keys.units import FAILURE_KEYS, PLAIN_FAILURE_KEYS, REPAIR_KEYS
from planner.reliability.lifetimes import Bathtub, Exponential, Fixed, Lifetime, Lognormal, Weibull
from planner.scenario.nearest import listing
from planner.scenario.types import HOURS_PER_YEAR, Reliability

_SHAPES = (Fraction(1, 20), Fraction(100))
_LARGEST_SIGMA = 10
_FAILURE_KEYS = frozenset(FAILURE_KEYS)

FAILURE_REMEDY = "Add availability, or mttf with mttr, or afr with mttr"


def written_among(entry: Entry, keys: Iterable[str]) -> list[str]:
    return [key for key in keys if entry.written(key)]


class FailureReader:
    """Reads reliabilities under one scenario's mission and confidence, and keeps the notes on how it did."""

    def __init__(self, scenario: Entry) -> None:
        self.under_mission = scenario.written("mission")
        self.mission: Fraction | None = scenario.get("mission")
        self.goal: Entry | None = scenario.get("goal")
        self.confidence: Fraction | None = self.goal.get("confidence") if self.goal else None
        self.names_by_key: dict[str, list[str]] = {"mtbf": [], "observed": [], "model": []}
        self.models: dict[Path, Fraction] = {}

    def lacking(self, entry: Entry) -> list[str]:
        """The values that a row of a catalogue would need, to be read."""
        given = written_among(entry, FAILURE_KEYS)
        if not given:
            return ["availability"]
        repaired = given[0] in PLAIN_FAILURE_KEYS or self.under_mission or written_among(entry, REPAIR_KEYS)
        return [] if repaired else ["mttr"]

    def read(self, entry: Entry, name: str) -> Reliability | None:
        """None once a fault has been reported."""
        given = [key for key in entry.nodes if key in _FAILURE_KEYS and entry.nodes[key].value is not None]
        if given and given[0] in self.names_by_key:
            self.names_by_key[given[0]].append(name)
        repairs = written_among(entry, REPAIR_KEYS) if "mttr" in entry.nodes or "repair" in entry.nodes else []
        if len(given) > 1 or len(repairs) > 1:
            first, second, *_ = given if len(given) > 1 else repairs
            entry.refuse(second, f"{first} is given as well", "Keep one of the two")
        elif not given:
            if not entry.has_unknown_keys:
                entry.refuse("", "nothing says how it fails", FAILURE_REMEDY)
        elif given[0] in PLAIN_FAILURE_KEYS and repairs:
            entry.refuse(repairs[0], f"has no use beside {given[0]}", f"Remove it, or give mttf in place of {given[0]}")
        elif given[0] in PLAIN_FAILURE_KEYS:
            probability = self._modelled(entry) if "model" in entry else entry.get(given[0])
            return None if probability is None else Reliability(probability)
        elif not repairs and not self.under_mission:
            if not entry.has_unknown_keys:
                entry.refuse(given[0], "has no mttr beside it", "Add mttr, such as 4 h, or give the scenario a mission")
        elif all(key in entry for key in given + repairs):
            return self._with_times(entry, given[0])
        return None

    def notes(self) -> list[str]:
        notes = []
        if names := self.names_by_key["mtbf"]:
            notes.append(f"mtbf is read as the mean time to failure (mttf), as data sheets use it: {listing(names)}.")
        if (names := self.names_by_key["observed"]) and self.confidence:
            level = f"{float(self.confidence * 100):g}%"
            notes.append(f"Observed failure rates are one-sided upper bounds at {level} confidence: {listing(names)}.")
        elif names:
            notes.append(f"Observed failure rates are failures over exposure, with no margin: {listing(names)}.")
        if names := self.names_by_key["model"]:
            meaning = "any loss of service is a failure" if self.under_mission else "partial service is part downtime"
            notes.append(f"A model's figure is taken as a plain probability, in which {meaning}: {listing(names)}.")
        return notes

    def _with_times(self, entry: Entry, key: str) -> Reliability | None:
        life = None
        if key == "life":
            mttf, life = _mean_and_distribution(entry["life"])
        elif key == "observed":
            mttf = self._observed(entry["observed"])
        else:
            mttf = HOURS_PER_YEAR / entry["afr"] if key == "afr" else entry[key]
        mttr, repair = _mean_and_distribution(entry["repair"]) if "repair" in entry else (entry.get("mttr"), None)
        if mttf is None or (mttr is None and "repair" in entry):
            return None
        return Reliability(None, mttf, mttr, life, repair)

    def _observed(self, record: Entry) -> Fraction | None:
        if not record.sound or (self.goal is not None and not self.goal.sound):
            return None
        exposure: Fraction = record["exposure"]
        if self.confidence:
            from planner.reliability.fitting.rates import upper_failures

            return exposure / Fraction(upper_failures(record["failures"], self.confidence))
        if not record["failures"]:
            record.refuse("failures", "no failures give no rate by themselves", "Add goal.confidence, such as 95%")
            return None
        return Fraction(exposure, record["failures"])

    def _modelled(self, entry: Entry) -> Fraction | None:
        from planner.readers.models.unit import unit_probability

        node = entry.nodes["model"]
        path = entry.findings.locate(node)
        if path not in self.models:
            with entry.findings.following(node, f"{entry.path}.model"):
                self.models[path] = unit_probability(path, self.mission)
        return self.models.get(path)


def _mean_and_distribution(entry: Entry) -> tuple[Fraction | None, Lifetime | None]:
    """An exponential is its mean alone. Means that can be exact are."""
    distribution = _distribution(entry)
    if distribution is None:
        return None, None
    if isinstance(distribution, Exponential):
        return Fraction(distribution.mean_hours), None
    if isinstance(distribution, Fixed):
        return Fraction(distribution.hours), distribution
    if isinstance(distribution, Weibull) and distribution.shape == 1:
        return Fraction(distribution.scale_hours), None
    if not 10.0**limits.SMALLEST_EXPONENT < distribution.mean < 10.0**limits.LARGEST_EXPONENT:
        entry.refuse("", f"its mean is outside the limit of 1e{limits.LARGEST_EXPONENT} hours", "Check its figures")
        return None, None
    return entry.get("lognormal", {}).get("mean") or Fraction(distribution.mean), distribution


def _distribution(entry: Entry) -> Lifetime | None:
    if not entry.sound:
        return None
    if len(entry) != 1:
        entry.refuse("", f"names {len(entry)} distributions", "Name one, as in {weibull: {shape: 2, scale: 5 years}}")
        return None
    ((kind, figures),) = entry.items()
    if kind == "fixed":
        return Fixed(figures)
    if kind == "lognormal":
        return _lognormal(figures)
    return _bathtub(entry, figures) if kind == "bathtub" else _phase(figures)


def _phase(figures: Entry | Fraction) -> Weibull | Exponential | None:
    if isinstance(figures, Fraction) or "mean" in figures:
        return Exponential(figures if isinstance(figures, Fraction) else figures["mean"])
    if not _SHAPES[0] <= figures["shape"] <= _SHAPES[1]:
        problem = f"{figures.nodes['shape'].describe()} is outside the limits"
        figures.refuse("shape", problem, f"Write a shape from {float(_SHAPES[0])} to {_SHAPES[1]}")
        return None
    return Weibull(figures["shape"], figures["scale"])


def _lognormal(figures: Entry) -> Lognormal | None:
    sigma = figures["sigma"]
    if ("median" in figures) == ("mean" in figures):
        figures.refuse("", "needs a median or a mean, and not both", "Write it like {median: 4 h, sigma: 0.8}")
    elif not Fraction(1, 1000) <= sigma <= _LARGEST_SIGMA:
        problem = f"{figures.nodes['sigma'].describe()} is outside the limits"
        figures.refuse("sigma", problem, f"Write a sigma from 0.001 to {_LARGEST_SIGMA}")
    else:
        return Lognormal(figures.get("median") or figures["mean"] * math.exp(-(sigma**2) / 2), sigma)
    return None


def _bathtub(life: Entry, written: Entry | list[Entry]) -> Bathtub | None:
    figures = list(written.values()) if isinstance(written, Entry) else [x for item in written for x in item.values()]
    if not 2 <= len(figures) <= limits.PHASES:
        life.refuse("bathtub", f"has {len(figures)} phases", f"Give 2 to {limits.PHASES}: infant, useful and wear_out")
        return None
    phases = tuple(phase for phase in map(_phase, figures) if phase)
    return Bathtub(phases) if len(phases) == len(figures) else None
