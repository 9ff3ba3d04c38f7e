"""Fault trees in the Open-PSA Model Exchange Format 2.0: its fault tree layer, and point values for the events."""

from fractions import Fraction

from planner.readers.documents.nodes import Findings
from planner.readers.models.drafts import TreeDraft
from planner.readers.models.open_psa_expressions import Expressions
from planner.readers.models.open_psa_names import Definition, Definitions, content
from planner.readers.models.xml_syntax import Element, parse_xml
from planner.reliability.fault_tree.tree import Gate, Kind
from planner.scenario.errors import refusal
from planner.scenario.models import Tree
from planner.scenario.nearest import quoted

_REFERENCES = ("event", "gate", "basic-event", "house-event")
_PLAIN: dict[str, Kind] = {"and": "and", "or": "or", "not": "not", "xor": "xor"}
_ATTRIBUTES = {"atleast": ("min",), "cardinality": ("min", "max"), "constant": ("value",)}
_FORMULAS = (*_PLAIN, "nand", "nor", "iff", "imply", *_ATTRIBUTES, *_REFERENCES)
_TRUE, _FALSE = Gate("and", ()), Gate("or", ())


def read_open_psa(
    text: str, file: str, hours: Fraction | None, top: str | None, findings: Findings
) -> tuple[str, Tree]:
    """The model's name and its tree. Raises every fault of the file."""
    root = parse_xml(text, file)
    if root.tag != "opsa-mef":
        raise refusal(file, f"the root element is <{root.tag[:60]}>", "Open-PSA has <opsa-mef>", root.place.line)
    definitions = Definitions(root, findings)
    draft = TreeDraft(findings, file)
    expressions, formulas = Expressions(definitions, hours, draft), _Formulas(definitions, draft)
    for definition in definitions.events.values():
        if definition.kind == "basic-event":
            draft.events[definition.name] = expressions.probability(definition)
        else:
            formulas.define(definition)
    return root.attributes.get("name", ""), draft.finish(top)


class _Formulas:
    """Writes every connective in terms of and, or, not, xor and at-least."""

    def __init__(self, definitions: Definitions, draft: TreeDraft) -> None:
        self._definitions = definitions
        self._draft = draft

    def define(self, owner: Definition) -> None:
        formulas = content(owner.element)
        if owner.kind == "house-event" and [formula.tag for formula in formulas] not in ([], ["constant"]):
            self._definitions.refuse(owner.element, f"{quoted(owner.name)} is not a constant", "Give one <constant>")
        elif owner.kind == "gate" and len(formulas) != 1:
            self._definitions.refuse(owner.element, f"{quoted(owner.name)} has {len(formulas)} formulas", "Give one")
        else:
            gate = self._gate(formulas[0], owner) if formulas else _FALSE
            self._draft.add_gate(owner.name, gate, owner.element.place)

    def _named(self, gate: Gate, formula: Element, owner: Definition) -> str:
        name = self._draft.inner_name(owner.name, self._definitions.events)
        self._draft.add_gate(name, gate, formula.place)
        return name

    def _input(self, formula: Element, owner: Definition) -> str:
        if formula.tag not in _REFERENCES:
            return self._named(self._gate(formula, owner), formula, owner)
        sound = self._definitions.check(formula, ["name"], ["type"] if formula.tag == "event" else [])
        found = self._definitions.find(formula, owner.scope) if sound else None
        return found.name if found else ""

    def _gate(self, formula: Element, owner: Definition) -> Gate:
        """After a fault, any gate will do."""
        if formula.tag in _REFERENCES:
            return Gate("or", (self._input(formula, owner),))
        if formula.tag not in _FORMULAS:
            self._definitions.refuse_unsupported(formula, _FORMULAS)
        elif self._definitions.check(formula, _ATTRIBUTES.get(formula.tag, ())):
            inputs = tuple(self._input(child, owner) for child in formula.children)
            wanted = {"constant": 0, "imply": 2}.get(formula.tag, len(inputs) or 1)
            if len(inputs) == wanted:
                return self._connect(formula, inputs, owner)
            self._definitions.refuse(formula, f"has {len(inputs)} arguments", f"Give it {wanted}")
        return _FALSE

    def _connect(self, formula: Element, inputs: tuple[str, ...], owner: Definition) -> Gate:
        def negation(gate: Gate) -> Gate:
            return Gate("not", (self._named(gate, formula, owner),))

        match formula.tag:
            case "constant":
                return _TRUE if self._definitions.truth(formula) else _FALSE
            case "nand" | "nor":
                return negation(Gate(_PLAIN[formula.tag[1:]], inputs))
            case "iff":  # Associative, so each argument after the first flips the parity.
                return Gate("xor", inputs) if len(inputs) % 2 else negation(Gate("xor", inputs))
            case "imply":
                return Gate("or", (self._named(Gate("not", inputs[:1]), formula, owner), inputs[1]))
            case "atleast":
                least = self._count(formula, "min", 0)
                return Gate("at_least", inputs, least) if least else _TRUE
            case "cardinality":
                least = self._count(formula, "min", 0)
                most = self._count(formula, "max", least)
                bounds = [Gate("at_least", inputs, least)] if least else []
                bounds += [negation(Gate("at_least", inputs, most + 1))] if most < len(inputs) else []
                return Gate("and", tuple(self._named(bound, formula, owner) for bound in bounds))
            case _:
                return Gate(_PLAIN[formula.tag], inputs)

    def _count(self, formula: Element, attribute: str, least: int) -> int:
        text = formula.attributes[attribute]
        if text.isdecimal() and len(text) < 10 and int(text) >= least:
            return int(text)
        self._definitions.refuse(formula, f"{attribute} is {quoted(text)}", f"Write a whole number from {least} up")
        return least
