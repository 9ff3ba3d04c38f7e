"""The definitions of an Open-PSA file, and the rules by which a name finds one."""

from collections.abc import Collection
from dataclasses import dataclass

from planner.readers.documents.nodes import Findings
from planner.readers.models.xml_syntax import Element
from planner.scenario.errors import Fault
from planner.scenario.nearest import quoted, suggest

_DATA = ("define-basic-event", "define-house-event", "define-parameter")
_IN_A_TREE = ("define-gate", "define-component", *_DATA)
_CONTENTS = {
    "opsa-mef": ("define-fault-tree", "model-data"),
    "model-data": _DATA,
    "define-fault-tree": _IN_A_TREE,
    "define-component": _IN_A_TREE,
}
_COMMENTARY = ("label", "attributes")


@dataclass(frozen=True, slots=True, eq=False)
class Definition:
    """A gate, a basic event, a house event or a parameter."""

    name: str
    """Unique in the file: a private element's is its whole path."""
    kind: str
    element: Element
    scope: tuple[str, ...]
    """The containers around it, from the outermost."""


def content(element: Element) -> list[Element]:
    return [child for child in element.children if child.tag not in _COMMENTARY]


class Definitions:
    """Events share one name space, and parameters have another."""

    def __init__(self, root: Element, findings: Findings) -> None:
        self.findings = findings
        self.events: dict[str, Definition] = {}
        self._parameters: dict[str, Definition] = {}
        self._by_path: dict[tuple[bool, str], str] = {}
        self._collect(root, (), "public")

    def refuse(self, element: Element, problem: str, remedy: str = "") -> None:
        self.findings.add(Fault(problem, remedy, f"<{element.tag[:60]}>", element.place))

    def refuse_unsupported(self, element: Element, supported: Collection[str]) -> None:
        self.refuse(element, "this element is not supported here", f"Supported: {', '.join(supported)}")

    def check(self, element: Element, required: Collection[str] = (), optional: Collection[str] = ()) -> bool:
        """Whether it has the attributes that it needs. Others, and stray text, are refused too."""
        missing = [name for name in required if not element.attributes.get(name, "")]
        for name in missing:
            self.refuse(element, f"has no attribute {name}", "Add it")
        for name in element.attributes:
            if name not in required and name not in optional and not name.startswith(("xmlns", "xsi:")):
                self.refuse(element, f"has an unknown attribute, {quoted(name)}", suggest(name, [*required, *optional]))
        if element.has_text:
            self.refuse(element, "holds text", "Put a value in an attribute, and a description in a <label>")
        return not missing

    def truth(self, constant: Element) -> bool:
        value = constant.attributes["value"]
        if value not in ("true", "false", "1", "0"):
            self.refuse(constant, f"{quoted(value)} is neither true nor false", "Write true or false")
        return value in ("true", "1")

    def find(self, reference: Element, scope: tuple[str, ...]) -> Definition | None:
        """Look by the path from the reference's own container, then by the whole path, then by a public name."""
        is_parameter = reference.tag == "parameter"
        known = self._parameters if is_parameter else self.events
        name = reference.attributes["name"]
        local = self._by_path.get((is_parameter, ".".join((*scope, name))))
        found = known.get(local or self._by_path.get((is_parameter, name), name))
        wanted = reference.attributes.get("type", reference.tag)
        if reference.children:
            self.refuse(reference, "is a reference, and can hold no other element", f"Use <define-{wanted}>")
        if found is None:
            self.refuse(reference, f"{quoted(name)} is not defined, or is private", suggest(name, known))
        elif wanted not in ("event", found.kind):
            self.refuse(reference, f"{quoted(name)} is a {found.kind}", f"Write <{found.kind} name=…>")
        return found

    def _collect(self, container: Element, scope: tuple[str, ...], inherited_role: str) -> None:
        for element in content(container):
            if element.tag not in _CONTENTS[container.tag]:
                self.refuse_unsupported(element, _CONTENTS[container.tag])
            elif element.tag == "model-data":
                self._collect(element, scope, inherited_role)
            elif self.check(element, ["name"], ["role", "unit"] if element.tag == "define-parameter" else ["role"]):
                name, role = element.attributes["name"], element.attributes.get("role", inherited_role)
                if role not in ("public", "private"):
                    self.refuse(element, f"has the role {quoted(role)}", "Write public or private")
                if element.tag in _CONTENTS:
                    self._collect(element, (*scope, name), role)
                else:
                    self._define(element, scope, name, role)

    def _define(self, element: Element, scope: tuple[str, ...], name: str, role: str) -> None:
        kind, path = element.tag.removeprefix("define-"), ".".join((*scope, name))
        known = self._parameters if kind == "parameter" else self.events
        definition = Definition(name if role == "public" else path, kind, element, scope)
        if earlier := known.get(definition.name):
            first = f"{quoted(name)} is already defined, as a {earlier.kind} on line {earlier.element.place.line}"
            if earlier.kind != kind:
                self.refuse(element, first, "Rename one")
            self.findings.warnings.append(f"{element.place}: {first}; as the format has it, the last one counts")
        known[definition.name] = definition
        self._by_path[kind == "parameter", path] = definition.name
