"""From a model file of any kind to a `Model`."""

from fractions import Fraction
from pathlib import Path

from planner.readers.documents.document import read_document
from planner.readers.documents.entries import Entry
from planner.readers.documents.files import read_text
from planner.readers.documents.nodes import Findings
from planner.readers.documents.shapes import Key, Record, Scalar
from planner.readers.models import fault_tree, markov, petri
from planner.readers.models.open_psa import read_open_psa
from planner.readers.spelling import values
from planner.reliability.petri.net import Net
from planner.scenario.errors import refusal
from planner.scenario.models import Markov, Model, Tree

VERSION = 1

_KINDS = ("markov", "petri", "fault_tree")
_MODEL = Record(
    {
        "markov": Key(markov.MARKOV),
        "petri": Key(petri.PETRI),
        "fault_tree": Key(fault_tree.FAULT_TREE),
        "name": Key(Scalar(values.name)),
        "version": Key(Scalar(values.whole_between(1, VERSION))),
    }
)


def read_model(path: Path, hours: Fraction | None = None, top: str | None = None) -> Model:
    """`hours` is the time at which to take a fault tree's events (None: the long run), and `top` its top event."""
    findings = Findings()
    body: Markov | Net | Tree
    text = read_text(path)
    if path.suffix.lower() == ".xml" or text.lstrip().startswith("<"):
        name, body = read_open_psa(text, str(path), hours, top, findings)
    else:
        entry = _read_entry(path, findings)
        name = entry.get("name", "")
        if "fault_tree" in entry:
            body = fault_tree.to_tree(entry["fault_tree"], hours, top)
        elif top is not None:
            raise refusal(path, "only a fault tree has a top event", "Leave out --top")
        else:
            body = markov.to_markov(entry["markov"]) if "markov" in entry else petri.to_net(entry["petri"])
    return Model(str(path), name or path.stem, body, tuple(dict.fromkeys(findings.notes)), tuple(findings.warnings))


def _read_entry(path: Path, findings: Findings) -> Entry:
    root = read_document(path, findings)
    if isinstance(root.value, dict) and "subsystems" in root.value:
        raise refusal(path, "this is a scenario, not a model", "Give it to `planner plan` or `planner evaluate`")
    entry = _MODEL.read(root, "", findings)
    kinds = [kind for kind in _KINDS if entry is not None and kind in entry]
    if entry is None or len(kinds) != 1:
        findings.check()
        problem = f"holds both {kinds[0]} and {kinds[1]}" if kinds else "holds no model"
        raise refusal(path, problem, "Give exactly one of the keys markov, petri and fault_tree")
    return entry
