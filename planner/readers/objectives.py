"""A target from a file of service level objectives: Sloth's, OpenSLO's or Pyrra's."""

import re
from collections.abc import Iterator
from fractions import Fraction
from typing import Any, NamedTuple

from planner.readers.documents.entries import Entry
from planner.readers.documents.files import read_text
from planner.readers.documents.nodes import Findings, Node
from planner.readers.documents.objects import at, items, pairs, read_objects, word
from planner.readers.documents.shapes import Key, Record, Scalar
from planner.readers.spelling import values
from planner.readers.spelling.numerals import SpellingError
from planner.scenario.errors import Hopeful, refusal
from planner.scenario.nearest import listing, quoted, suggest

_SOURCE = Record(
    {
        "slo": Key(Scalar(values.text), "A Sloth, OpenSLO or Pyrra file, relative to this one", required=True),
        "name": Key(Scalar(values.name), "Which of its objectives, if it has several"),
    }
)
_BUCKET = re.compile(r"""\ble\s*=~?\s*\\*["']?[0-9]""")


class _Objective(NamedTuple):
    names: list[str]
    """The first tells it from the others."""
    target: Node
    is_percentage: bool
    marks: list[str]
    """The texts that say what it measures."""

    @property
    def is_latency(self) -> bool:
        named = [name.rpartition("/")[2] for name in self.names if "availab" not in name.lower()]
        return any("latency" in each.lower() for each in (*named, *self.marks))


class SloTarget:
    """The shape of `{slo, name}`. Its value is the unavailability that the objective allows."""

    def read(self, node: Node, path: str, findings: Findings) -> Fraction | None:
        if (source := _SOURCE.read(node, path, findings)) is not None and source.sound:
            with findings.following(source.nodes["slo"], f"{path}.slo"):
                return _allowance(source)
        return None

    def schema(self) -> dict[str, Any]:
        return _SOURCE.schema()


def _allowance(source: Entry) -> Fraction:
    file = source.findings.locate(source.nodes["slo"])
    documents = read_objects(read_text(file), file, re.compile("slos|SLO|ServiceLevelObjective"))
    if not (every := [each for document in documents for each in _objectives(document)]):
        raise refusal(file, "holds no objective of Sloth, OpenSLO or Pyrra", "Name the file in which they are written")
    chosen = [each for each in every if source.get("name") in (None, *each.names)]
    if not chosen:
        raise refusal(
            file,
            f"has no objective {quoted(source['name'])}",
            suggest(source["name"], [each.names[0] for each in every]),
        )
    if len(chosen) > 1:
        remedy = f"Say which with name: {listing([each.names[0] for each in chosen], 40)}"
        raise refusal(file, f"{len(chosen)} of its objectives fit", remedy)
    ((name, *_), target, is_percentage, _), line = chosen[0], chosen[0].target.line
    if chosen[0].is_latency:
        remedy = "Name an objective for availability. Redundancy does not say how fast an answer is"
        raise refusal(file, f"{quoted(name)} is a latency objective", remedy, line)
    try:
        share = values.number(str(target.value).rstrip("% ")) / (100 if is_percentage else 1)
    except SpellingError:
        share = Fraction(0)
    if not Fraction(1, 100) < share <= 1:
        remedy = "Write it as a percentage, like 99.9" if is_percentage else "Write it as a fraction, like 0.999"
        raise refusal(file, f"the target of {quoted(name)} is {target.describe()}", remedy, line)
    source.findings.notes.append(
        Hopeful(
            f"{source.path} is the objective {name} ({target.place}). It is met in the long run, and a single window "
            "may miss it: an `sla` gives that chance."
        )
    )
    return 1 - share


def _objectives(document: Node) -> Iterator[_Objective]:
    def labels(node: Node, *paths: str) -> list[str]:
        return [text for path in paths for key, text in pairs(node, path).items() if key in ("category", "type")]

    kind, name, spec = word(document, "kind"), word(document, "metadata name"), at(document, "spec")
    for owner in (document, spec):
        for slo in items(owner, "slos"):
            marks = [*labels(slo, "labels", "alerting labels"), word(slo, "sli plugin id")]
            marks += ["latency"] * bool(_BUCKET.search(str(at(slo, "sli").plain())))
            names = [f"{word(owner, 'service')}/{word(slo, 'name')}", word(slo, "name")]
            yield _Objective(names, at(slo, "objective"), True, marks)
    if kind == "ServiceLevelObjective":
        yield _Objective([name], at(spec, "target"), True, list(pairs(spec, "indicator")))
    for each in (several := items(spec, "objectives") if kind == "SLO" else []):
        own, percent = word(each, "displayName"), at(each, "targetPercent")
        names = [f"{name}/{own}"] * (len(several) > 1) + [name, own, word(document, "metadata displayName")]
        marks = [
            word(spec, "indicatorRef"),
            word(spec, "indicator metadata name"),
            *labels(document, "metadata labels"),
        ]
        # A threshold from above on a measurement is how OpenSLO writes "faster than".
        marks += ["latency"] * (word(each, "op") in ("lt", "lte") and not at(spec, "indicator spec ratioMetric").value)
        yield _Objective(names, percent if percent.value else at(each, "target"), bool(percent.value), marks)
