"""The `petri` key of a model file."""

from collections import Counter
from collections.abc import Mapping
from fractions import Fraction

from planner.readers.documents.entries import Entry
from planner.readers.documents.shapes import Either, Key, ListOf, MapOf, Record, Scalar
from planner.readers.models.rates import MEAN, RATE, hourly_rate
from planner.readers.spelling import values
from planner.readers.spelling.quantities import quantity
from planner.reliability.petri.net import Level, Net, Tokens, Transition
from planner.scenario.nearest import quoted, suggest
from planner.scenario.quantities import Quantity
from planner.scenario.types import ONE

MOST_TOKENS = 10**9
MOST_PARTS = 2000
"""Of places, of transitions and of reward levels, each."""

_POSITIVE = values.whole_between(1, MOST_TOKENS)
_PLACE = Scalar(values.text)
_ARCS = Either(text=_PLACE, items=ListOf(_PLACE), mapping=MapOf(Scalar(_POSITIVE)))
_TRANSITION = Record(
    {
        "name": Key(Scalar(values.name)),
        "from": Key(_ARCS),
        "to": Key(_ARCS),
        "rate": RATE,
        "mean": MEAN,
        "servers": Key(Scalar(_POSITIVE, "all")),
        "inhibit": Key(_ARCS),
        "immediate": Key(Scalar(values.boolean)),
        "weight": Key(Scalar(values.positive(values.number))),
        "priority": Key(Scalar(_POSITIVE)),
    }
)
_LEVEL = Record(
    {
        "when": Key(_ARCS, "It gives the fewest tokens in each place", required=True),
        "reward": Key(Scalar(values.probability), "It says how available such markings are", required=True),
    }
)
PETRI = Record(
    {
        "places": Key(
            MapOf(Scalar(values.whole_between(0, MOST_TOKENS))), "It gives each place's first tokens", required=True
        ),
        "transitions": Key(ListOf(_TRANSITION), "Each has from, to, and a rate or a mean", required=True),
        "capacity": Key(MapOf(Scalar(quantity))),
        "demand": Key(Scalar(quantity)),
        "up_when": Key(_ARCS),
        "levels": Key(ListOf(_LEVEL)),
    }
)


def to_net(entry: Entry) -> Net:
    """Raises every fault of the file."""
    for key in ("places", "transitions", "levels"):
        if len(entry.get(key, ())) > MOST_PARTS:
            entry.refuse(key, f"past the limit of {MOST_PARTS:,}", "Split the model")
    if "places" in entry and not entry["places"].nodes:
        entry.refuse("places", "is empty", "Write it like {up: 3, down: 0}")
    if "places" not in entry:
        entry.findings.check()
    places = {name: number for number, name in enumerate(entry["places"].nodes)}
    transitions: dict[str, Transition] = {}
    for number, item in enumerate(entry.get("transitions", ()), start=1):
        name = item.get("name", f"transition {number}")
        if name in transitions:
            item.refuse("name", f"{quoted(name)} names two transitions", "Rename one")
        transitions[name] = _transition(name, item, places)
    _check_one_reward(entry)
    shares = _shares(entry, places) if "capacity" in entry and "demand" in entry else {}
    levels = [Level(_tokens(level, "when", places), level.get("reward", ONE)) for level in entry.get("levels", ())]
    if "up_when" in entry:
        levels.append(Level(_tokens(entry, "up_when", places), ONE))
    entry.findings.check()
    return Net(tuple(places), tuple(entry["places"].values()), tuple(transitions.values()), shares, tuple(levels))


def _transition(name: str, entry: Entry, places: Mapping[str, int]) -> Transition:
    immediate = entry.get("immediate", False)
    for key in ("rate", "mean", "servers") if immediate else ("weight", "priority"):
        if entry.written(key):
            kind = "a timed" if immediate else "an immediate"
            entry.refuse(key, f"belongs to {kind} transition", "Remove it, or change `immediate`")
    rate = entry.get("weight", ONE) if immediate else hourly_rate(entry)
    servers = None if entry.get("servers") == "all" else entry.get("servers", 1)
    if entry.sound and not entry.get("from") and not entry.get("to"):
        entry.refuse("", "moves no tokens", "Give `from`, `to` or both")
    elif entry.sound and servers != 1 and not entry.get("from"):
        entry.refuse("servers", "there are no tokens to serve", "Give `from`, or remove `servers`")
    inputs, outputs, inhibitors = (_tokens(entry, key, places) for key in ("from", "to", "inhibit"))
    priority = entry.get("priority", 1) if immediate else 0
    return Transition(name, inputs, outputs, float(rate), servers, inhibitors, priority)


def _tokens(entry: Entry, key: str, places: Mapping[str, int]) -> Tokens:
    """A place alone, or in a list, stands for one token."""
    written = entry.get(key, ())
    counts = Counter([written] if isinstance(written, str) else written)
    return {places[name]: count for name, count in counts.items() if _is_place(name, entry, key, places)}


def _is_place(name: str, entry: Entry, key: str, places: Mapping[str, int]) -> bool:
    if name not in places:
        entry.refuse(key, f"{quoted(name)} is not a place", suggest(name, places))
    return name in places


def _check_one_reward(entry: Entry) -> None:
    given = [key for key in ("capacity", "up_when", "levels") if entry.written(key)]
    if len(given) > 1:
        entry.refuse(given[1], f"{given[0]} and {given[1]} both say when the system is up", "Keep one")
    elif entry.written("capacity") != entry.written("demand"):
        key, other = ("capacity", "demand") if entry.written("capacity") else ("demand", "capacity")
        entry.refuse(key, f"means nothing without {other}", f"Add {other}, or use up_when in place of both")
    elif given and entry.nodes[given[0]].value == {}:
        entry.refuse(given[0], "is empty", "Name at least one place")
    elif not given and not entry.has_unknown_keys:
        entry.refuse("", "nothing says when the system is up", "Add up_when, or capacity and demand, or levels")


def _shares(entry: Entry, places: Mapping[str, int]) -> dict[int, Fraction]:
    needed, demand_kind = _in_base_units(entry["demand"])
    if not needed:
        entry.refuse("demand", "is zero", "Write a demand above 0, or use up_when")
        return {}
    capacities, shares = entry["capacity"], {}
    for name, capacity in capacities.items():
        served, kind = _in_base_units(capacity)
        if kind != demand_kind:
            problem = f"{capacities.nodes[name].describe()} and the demand, {entry.nodes['demand'].describe()}, differ"
            capacities.refuse(name, f"{problem} in their unit", "Write both in units of one kind")
        elif _is_place(name, capacities, name, places):
            shares[places[name]] = served / needed
    return shares


def _in_base_units(written: Quantity) -> tuple[Fraction, str]:
    return (written.amount * written.unit.scale, written.unit.kind) if written.unit else (written.amount, "")
