"""The `fault_tree` key of a model file."""

from decimal import Decimal
from fractions import Fraction
from typing import get_args

from planner.readers.documents.entries import Entry
from planner.readers.documents.nodes import Node
from planner.readers.documents.shapes import Either, Key, ListOf, MapOf, Record, Scalar, Unread
from planner.readers.models.drafts import TIME_REMEDY, TreeDraft
from planner.readers.models.rates import MEAN, RATE, hourly_rate
from planner.readers.spelling import values
from planner.reliability.fault_tree.events import PRECISE, repairable
from planner.reliability.fault_tree.tree import Gate, Kind
from planner.scenario.models import Tree
from planner.scenario.nearest import quoted, suggest
from planner.scenario.types import ZERO

_KINDS: tuple[Kind, ...] = get_args(Kind)
_INPUT = Unread({})
_INPUTS = Key(ListOf(_INPUT))
_GATE = Record(
    {
        "and": _INPUTS,
        "or": _INPUTS,
        "not": Key(Either(text=_INPUT, mapping=_INPUT, items=ListOf(_INPUT))),
        "xor": _INPUTS,
        "at_least": Key(Scalar(values.whole)),
        "of": _INPUTS,
    }
)
_EVENT = Either(text=Scalar(values.unavailability), mapping=Record({"mttf": MEAN, "rate": RATE, "mttr": MEAN}))
FAULT_TREE = Record(
    {
        "top": Key(Scalar(values.text)),
        "gates": Key(MapOf(_GATE), "It defines each gate, as in {outage: {or: [a, b]}}", required=True),
        "events": Key(MapOf(_EVENT), "It gives each basic event's probability", required=True),
    }
)


def to_tree(entry: Entry, hours: Fraction | None, top: str | None) -> Tree:
    """Raises every fault of the file."""
    if "gates" not in entry or "events" not in entry:
        entry.findings.check()
    gates, events = entry["gates"], entry["events"]
    draft = TreeDraft(entry.findings, entry.node.origin.file)
    known = {**gates.nodes, **events.nodes}
    for name, event in events.items():
        if name in gates.nodes:
            events.refuse(name, "is both a gate and an event", "Rename one")
        draft.events[name] = _timed_chance(event, hours, draft) if isinstance(event, Entry) else _decimal(event)
    for name, gate in gates.items():
        _add_gate(name, gate, known, draft)
    if "top" in entry and entry["top"] not in known:
        entry.refuse("top", f"{quoted(entry['top'])} is neither a gate nor an event", suggest(entry["top"], known))
    return draft.finish(entry.get("top") if top is None else top)


def _decimal(value: Fraction) -> Decimal:
    return PRECISE.divide(value.numerator, value.denominator)


def _timed_chance(event: Entry, hours: Fraction | None, draft: TreeDraft) -> Decimal:
    failure, repair = hourly_rate(event, "mttf"), 1 / event["mttr"] if "mttr" in event else ZERO
    if hours is None and not event.written("mttr") and not event.has_unknown_keys:
        event.refuse(
            "",
            "is never repaired, so in the long run it is certain",
            f"Add mttr, if it is repaired. If not: {TIME_REMEDY}",
        )
    draft.timed = True
    draft.lasting &= not repair
    return repairable(Decimal(0), _decimal(failure), _decimal(repair), None if hours is None else _decimal(hours))


def _add_gate(name: str, gate: Entry, known: dict[str, Node], draft: TreeDraft) -> None:
    kinds = [kind for kind in _KINDS if gate.written(kind)]
    if len(kinds) != 1 or gate.written("of") != gate.written("at_least"):
        if gate.sound:
            gate.refuse("", "is not one gate", "Give one of and, or, not and xor, or at_least together with of")
        return
    key = "of" if kinds == ["at_least"] else kinds[0]
    members = gate.get(key, [])
    inputs = []
    for member in members if isinstance(members, list) else [members]:
        if isinstance(member.value, str):
            inputs.append(member.value.strip())
            if inputs[-1] not in known:
                problem = f"{member.describe()} is neither a gate nor an event"
                gate.findings.refuse(member, f"{gate.path}.{key}", problem, suggest(inputs[-1], known))
        elif (nested := _GATE.read(member, f"{gate.path}.{key}", gate.findings)) is not None:
            inputs.append(draft.inner_name(name, known))
            _add_gate(inputs[-1], nested, known, draft)
    if gate.sound:
        draft.add_gate(name, Gate(kinds[0], tuple(inputs), gate.get("at_least", 0)), gate.node.place)
