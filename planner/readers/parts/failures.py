"""How a unit, zone or region fails and is repaired, from whichever keys say so."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from types import MappingProxyType

from planner.readers.documents.entries import Entry
from planner.readers.keys.units import FAILURE_KEYS, PLAIN_FAILURE_KEYS, REPAIR_KEYS
from planner.readers.parts.distributions import mean_and_distribution
from planner.readers.parts.guesses import read_figure
from planner.readers.spelling.values import is_downtime
from planner.scenario.errors import Hopeful
from planner.scenario.incidents import Incidents
from planner.scenario.nearest import listing
from planner.scenario.terms import Range, Record
from planner.scenario.types import Reliability

_FAILURE_KEYS = frozenset(FAILURE_KEYS)

FAILURE_REMEDY = "Add availability, or mttf with mttr, or afr with mttr"


def written_among(entry: Entry, keys: Iterable[str]) -> list[str]:
    return [key for key in keys if entry.written(key)]


def written_as_downtime(entry: Entry, key: str) -> bool:
    """Whether a sound value, or an end of its range, is spelt like `8 h/year`."""
    nodes = entry[key].nodes.values() if isinstance(entry[key], Entry) else [entry.nodes[key]]
    return any(is_downtime(str(node.value), node.origin.notation) for node in nodes)


class FailureReader:
    """Reads reliabilities under one scenario's mission and confidence, and keeps the notes on how it did."""

    def __init__(self, scenario: Entry) -> None:
        self.under_mission = scenario.written("mission")
        self.mission: Fraction | None = scenario.get("mission")
        self.goal: Entry | None = scenario.get("goal")
        self.confidence: Fraction | None = self.goal.get("confidence") if self.goal else None
        self.names_by_key: dict[str, dict[str, None]] = {"mtbf": {}, "observed": {}, "model": {}}
        self.models: dict[Path, Fraction] = {}
        self.incidents: dict[object, Incidents] = {}

    def lacking(self, entry: Entry) -> list[str]:
        """The values that a row of a catalogue would need, to be read."""
        given = written_among(entry, FAILURE_KEYS)
        if not given:
            return ["availability"]
        repaired = given[0] in PLAIN_FAILURE_KEYS or self.under_mission or written_among(entry, REPAIR_KEYS)
        return [] if repaired else ["mttr"]

    def read(self, entry: Entry, name: str, names: Mapping[str, str] = MappingProxyType({})) -> Reliability | None:
        """None once a fault has been reported. A guess is named after `name`, or after what `names` has for its key."""
        given = [key for key in entry.nodes if key in _FAILURE_KEYS and entry.nodes[key].value is not None]
        if given and given[0] in self.names_by_key:
            self.names_by_key[given[0]][name] = None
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
            return self._plain(entry, given[0], name, names)
        elif not repairs and not self.under_mission:
            if not entry.has_unknown_keys:
                entry.refuse(given[0], "has no mttr beside it", "Add the mean time to repair, such as mttr: 4 h")
        elif all(key in entry for key in given + repairs):
            return self._with_times(entry, given[0], name, names)
        return None

    def with_starts(self, entry: Entry, reliability: Reliability) -> Reliability:
        if not self.under_mission:
            entry.refuse("starts", "bears only on a mission", "Add mission, or write switch for a spare's take-over")
        elif reliability.mttr is not None:
            entry.refuse(
                "starts", "is for a mission with no repair", "Leave out the repair, which errs on the safe side"
            )
        elif entry["starts"] == 1:
            entry.refuse("starts", "a unit that never starts is of no use", "Write the chance that it does, like 98.5%")
        if reliability.probability == 0:
            return Reliability(entry["starts"])
        return replace(reliability, start_failure=entry["starts"])

    def notes(self) -> list[str]:
        notes = []
        if names := self.names_by_key["mtbf"]:
            notes.append(f"mtbf is read as the mean time to failure (mttf), as data sheets use it: {listing(names)}.")
        if (names := self.names_by_key["observed"]) and self.confidence:
            level = f"{float(self.confidence * 100):g}%"
            notes.append(f"Observed failure rates are one-sided upper bounds at {level} confidence: {listing(names)}.")
        elif names:
            notes.append(
                Hopeful(f"Observed failure rates are failures over exposure, with no margin: {listing(names)}.")
            )
        if names := self.names_by_key["model"]:
            meaning = "any loss of service is a failure" if self.under_mission else "partial service is part downtime"
            notes.append(f"A model's figure is taken as a plain probability, in which {meaning}: {listing(names)}.")
        return notes

    def _plain(self, entry: Entry, key: str, name: str, names: Mapping[str, str]) -> Reliability | None:
        if key == "model":
            probability = self._modelled(entry) if "model" in entry else None
            return None if probability is None else Reliability(probability)
        probability, guesses = read_figure(entry, key, f"{names.get(key, name)} {key}")
        if probability and self.under_mission and written_as_downtime(entry, key):
            problem = "a downtime does not say how likely it is to last a mission"
            entry.refuse(key, problem, "Give mttf in its place, with mttr if it is repaired")
        return None if probability is None else Reliability(probability, unknowns=guesses)

    def _with_times(self, entry: Entry, key: str, name: str, names: Mapping[str, str]) -> Reliability | None:
        life = repair = None
        unknowns: tuple[Range | Record, ...] = ()
        if key == "life":
            mttf, life = mean_and_distribution(entry["life"])
        elif key == "observed":
            if mttf := self._observed(entry["observed"]):
                unknowns = (Record(f"{names.get(key, name)} failure rate", **entry["observed"]),)
        else:
            mttf, unknowns = read_figure(entry, key, f"{names.get(key, name)} {key}")
        if "repair" in entry:
            mttr, repair = mean_and_distribution(entry["repair"])
        else:
            mttr, guesses = read_figure(entry, "mttr", f"{names.get('mttr', name)} mttr")
            unknowns += guesses
        if mttf is None or (mttr is None and ("repair" in entry or "mttr" in entry)):
            return None
        return Reliability(None, mttf, mttr, life, repair, unknowns=unknowns)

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
        with entry.findings.following(node, f"{entry.path}.model"):
            if (path := entry.findings.locate(node)) not in self.models:
                self.models[path] = unit_probability(path, self.mission, entry.findings)
            return self.models[path]
        return None
