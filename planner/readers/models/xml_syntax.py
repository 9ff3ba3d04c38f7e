"""XML as elements with their lines. Entities are never expanded, and nothing outside the file is read."""

import re
from dataclasses import dataclass, field
from xml.parsers import expat

from planner.readers import limits
from planner.scenario.errors import Place, refusal

_ENTITY = re.compile(r"&(?!(?:amp|lt|gt|quot|apos);)[A-Za-z_][\w.-]{0,100};")


@dataclass(slots=True, eq=False)
class Element:
    tag: str
    attributes: dict[str, str]
    place: Place
    children: list["Element"] = field(default_factory=list)
    has_text: bool = False


def parse_xml(text: str, file: str) -> Element:
    """The root element. The text is already decoded, whatever encoding it declares."""
    parser = expat.ParserCreate("utf-8")
    body = text.lstrip()
    skipped = text.count("\n", 0, len(text) - len(body))
    open_elements = [Element("", {}, Place(file))]
    count = 0

    def refuse(problem: str, remedy: str) -> None:
        raise refusal(file, problem, remedy, parser.CurrentLineNumber + skipped)

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal count
        count += 1
        if len(open_elements) > limits.NESTING:
            refuse(f"nesting is past the limit of {limits.NESTING} levels", "Flatten it")
        if count > limits.DOCUMENT_VALUES:
            refuse(f"past the limit of {limits.DOCUMENT_VALUES:,} elements", "Make it smaller")
        element = Element(
            tag,
            {name: value.strip() for name, value in attributes.items()},
            Place(file, parser.CurrentLineNumber + skipped),
        )
        open_elements[-1].children.append(element)
        open_elements.append(element)

    def characters(data: str) -> None:
        open_elements[-1].has_text |= not data.isspace()

    def entity(name: str, *_: object) -> None:
        refuse(f"entities such as '{name}' are not expanded", "Write their text out in full")

    def doctype(_name: str, outside: str | None, *_: object) -> None:
        # Given a DTD that it may not fetch, the parser would silently drop unknown entities from attributes.
        if outside and (used := _ENTITY.search(body)):
            entity(used[0])

    parser.StartElementHandler = start
    parser.EndElementHandler = lambda _: open_elements.pop()
    parser.CharacterDataHandler = characters
    parser.EntityDeclHandler = entity
    parser.SkippedEntityHandler = entity
    parser.StartDoctypeDeclHandler = doctype
    try:
        parser.Parse(body.encode(), True)
    except expat.ExpatError as error:
        problem = f"not valid XML: {expat.ErrorString(error.code)} at column {error.offset + 1}"
        raise refusal(file, problem, "Check its tags and quotation marks", error.lineno + skipped) from None
    return open_elements[0].children[0]
