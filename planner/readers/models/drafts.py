"""A fault tree while it is being read, and the checks that it must pass whatever its file's format."""

from collections import Counter
from collections.abc import Container
from dataclasses import dataclass, field
from decimal import Decimal
from graphlib import CycleError, TopologicalSorter

from planner.readers.documents.nodes import Findings
from planner.reliability.fault_tree.tree import FaultTree, Gate, below
from planner.scenario.errors import Fault, Place, refusal
from planner.scenario.models import Tree
from planner.scenario.nearest import listing, quoted, suggest

TIME_REMEDY = "Give a time: --at for `planner analyse`, or the mission of a scenario that uses this model"


@dataclass(slots=True)
class TreeDraft:
    findings: Findings
    file: str
    events: dict[str, Decimal] = field(default_factory=dict)
    timed: bool = False
    lasting: bool = True
    _gates: dict[str, Gate] = field(default_factory=dict)
    _places: dict[str, Place] = field(default_factory=dict)
    _inner: Counter[str] = field(default_factory=Counter)

    def inner_name(self, outer: str, taken: Container[str]) -> str:
        """A name for a gate that is written inside another and has none of its own."""
        self._inner[outer] += 1
        name = f"{outer}/{self._inner[outer]}"
        return self.inner_name(outer, taken) if name in taken else name

    def add_gate(self, name: str, gate: Gate, place: Place) -> None:
        count = len(gate.inputs)
        if gate.kind == "not" and count != 1:
            self.findings.add(Fault(f"`not` has {count} inputs", "Give it one", name, place))
        elif gate.kind == "at_least" and not 0 < gate.at_least <= count:
            problem = f"asks for at least {gate.at_least} of {count} inputs"
            self.findings.add(Fault(problem, f"Ask for 1 to {count}", name, place))
        elif gate.kind in ("at_least", "xor") and len(set(gate.inputs)) < count:
            twice = quoted(Counter(gate.inputs).most_common(1)[0][0])
            self.findings.warnings.append(f"{place}: {name}: {twice} is listed twice, and counts twice")
        self._gates[name], self._places[name] = gate, place

    def finish(self, top: str | None) -> Tree:
        """Raises every fault of the file. Without a `top`, that is the one gate that no other uses."""
        inputs = {name: gate.inputs for name, gate in self._gates.items()}
        try:
            TopologicalSorter(inputs).prepare()
        except CycleError as error:
            loop = error.args[1][::-1]
            problem = f"depends on itself, by way of {listing(loop[1:])}"
            self.findings.add(Fault(problem, "Break the loop", loop[0], self._places[loop[0]]))
        self.findings.check()
        top = self._only_top() if top is None else top
        if top not in self._gates and top not in self.events:
            raise refusal(self.file, f"there is no gate {quoted(top)}", suggest(top, self._gates))
        used = below(top, inputs)
        if unused := sorted(self.events.keys() - used):
            self.findings.warnings.append(f"{self.file}: {quoted(top)} does not depend on {listing(unused)}")
        gates = {name: self._gates[name] for name in used if name in self._gates}
        events = {name: self.events[name] for name in used if name in self.events}
        return Tree(FaultTree(top, gates, events), self.timed, self.lasting)

    def _only_top(self) -> str:
        used = {name for gate in self._gates.values() for name in gate.inputs}
        unused = [name for name in self._gates if name not in used]
        tops = [name for name in unused if self._gates[name].inputs] or unused  # A spare house event is no top.
        if not tops:
            raise refusal(self.file, "there is no gate", "Define at least the top event")
        if len(tops) > 1:
            raise refusal(
                self.file,
                f"there are several top events: {listing(tops)}",
                "Keep one, or name it: under top in YAML, or with --top for `planner analyse`",
            )
        return tops[0]
