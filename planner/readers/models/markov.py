"""The `markov` key of a model file."""

import re
from collections.abc import Collection
from fractions import Fraction

from planner.readers.documents.entries import Entry
from planner.readers.documents.shapes import Either, Key, ListOf, MapOf, Record, Scalar
from planner.readers.models.rates import MEAN, RATE, hourly_rate
from planner.readers.spelling import values
from planner.scenario.models import Markov, Move
from planner.scenario.nearest import listing, nearest, quoted, suggest
from planner.scenario.types import ONE, ZERO

_STATE = Scalar(values.text)
_BY_STATE = MapOf(Scalar(values.probability))
_TRANSITION = Record(
    {
        "from": Key(_STATE, "It names the state that is left", required=True),
        "to": Key(_STATE, "It names the state that is entered", required=True),
        "rate": RATE,
        "mean": MEAN,
        "name": Key(Scalar(values.text)),
    }
)
MARKOV = Record(
    {
        "start": Key(Either(text=_STATE, mapping=_BY_STATE)),
        "transitions": Key(ListOf(_TRANSITION), "Each has from, to, and a rate or a mean", required=True),
        "reward": Key(_BY_STATE),
    }
)


def to_markov(entry: Entry) -> Markov:
    """Raises every fault of the file."""
    findings = entry.findings
    numbers: dict[str, int] = {}
    moves = []
    for transition in entry.get("transitions", ()):
        rate = hourly_rate(transition)
        ends = [numbers.setdefault(transition[key], len(numbers)) for key in ("from", "to") if key in transition]
        if len(ends) == 2 and ends[0] == ends[1]:
            findings.warnings.append(f"{transition.node.place}: a transition from a state to itself changes nothing")
        elif len(ends) == 2:
            moves.append(Move(ends[0], ends[1], rate))
    if not numbers:
        findings.check()
    start = _start(entry, numbers)
    rewards = entry.get("reward", {})
    _refuse_unknown(rewards, numbers)
    findings.check()
    if not any(rewards.values()):
        findings.warnings.append(f"{entry.node.place}: no state has a reward, so all count as down")
    chain = Markov(
        states=tuple(numbers),
        moves=tuple(moves),
        start=tuple(start.get(state, ZERO) for state in numbers),
        rewards=tuple(rewards.get(state, ZERO) for state in numbers),
    )
    if unreached := _unreached(chain):
        # A misspelt source cuts off a way to fail. Names that differ only in a number are different states.
        spellings = {re.sub("[0-9]", "", state): state for state in numbers if state not in unreached}
        for state in unreached[:5]:
            if (bare := re.sub("[0-9]", "", state)) not in spellings and (similar := nearest(bare, spellings, 0.8)):
                problem = f"{quoted(state)} is never reached from the start"
                entry.refuse("transitions", problem, f"Did you mean {quoted(spellings[similar])}? If not, remove it")
        findings.check()
        problem = f"never reached from the start, so perhaps misspelt: {listing(unreached, 5)}"
        findings.warnings.append(f"{entry.node.place}: {problem}")
    return chain


def _unreached(chain: Markov) -> list[str]:
    successors: list[list[int]] = [[] for _ in chain.states]
    for move in chain.moves:
        successors[move.source].append(move.target)
    pending = [state for state, chance in enumerate(chain.start) if chance]
    unreached = dict(enumerate(chain.states))
    while pending:
        state = pending.pop()
        if state in unreached:
            del unreached[state]
            pending += successors[state]
    return list(unreached.values())


def _start(entry: Entry, states: Collection[str]) -> dict[str, Fraction]:
    start = entry.get("start", next(iter(states)))
    if isinstance(start, Entry):
        _refuse_unknown(start, states)
        if start.sound and (total := sum(start.values())) != 1:
            start.refuse("", f"the chances add up to {float(total):.10g}", "Make them add up to 1")
        return start
    if start not in states:
        entry.refuse("start", f"{quoted(start)} is in no transition", suggest(start, states))
    if not entry.written("start"):
        entry.findings.notes.append(f"The file names no start, so the chain starts in its first state, {start}.")
    return {start: ONE}


def _refuse_unknown(by_state: Entry, states: Collection[str]) -> None:
    for state in by_state:
        if state not in states:
            by_state.refuse(state, f"{quoted(state)} is in no transition", suggest(state, states))
