"""Writes the tables of reference.md from `planner.readers.keys`, and leaves the text between them as it is.

python docs/reference.py
"""

import inspect
import re
from collections.abc import Iterator, Mapping
from pathlib import Path

from planner.readers.documents.shapes import CatalogueRow, Either, Key, ListOf, MapOf, Record, Scalar, Shape
from planner.readers.keys import prices, scenario, subsystems, tables, units
from planner.readers.spelling.values import Parser

PAGE = Path(__file__).with_name("reference.md")
TABLE = re.compile(r"^## (.*)\n\n(?:\|.*\n)+", re.MULTILINE)

# A key that several parts share stands once, under the first of these headings that has it.
SECTIONS: dict[str, Mapping[str, Key]] = {
    "Distributions": {**units.LIFE.keys, **units.REPAIR.keys},
    "Failure": units.RELIABILITY_KEYS,
    "Units": units.UNIT_KEYS,
    "Survive": subsystems.SURVIVE.keys,
    "Goal": scenario.GOAL.keys,
    "Subsystems": subsystems.SUBSYSTEM_KEYS,
    "Hosts": subsystems.POOL.keys,
    "Zones": {**scenario.COUNTED_ZONES.keys, **scenario.ZONE.keys},
    "Gates": scenario.GATE.keys,
    "Schedule": prices.PRICE_KEYS["schedule"].shape.keys,
    "Tables": tables.HARDWARE_TABLE.keys,
    "Traces": tables.TRACE.keys,
    "Top level": scenario.SCENARIO.keys,
}
HOMES = {id(key): heading for heading, keys in reversed(SECTIONS.items()) for key in keys.values()}

# The kinds of value in input.md, with the functions that read each.
KINDS = {
    "availability": "shortfall success target durability",
    "change": "yearly_change",
    "count": "whole_between least_order",
    "date": "day",
    "duration": "duration lead_time step",
    "flag": "boolean",
    "money": "money hourly_cost",
    "money/time": "money_per_hour resource_price",
    "number": "number factor weight errors_per_bit",
    "quantity": "quantity load bytes_per_hour",
    "share": "probability portion unavailability annual_failure_rate discount",
    "text": "text name",
}
KIND_BY_PARSER = {parser: kind for kind, parsers in KINDS.items() for parser in parsers.split()}


def kind(parse: Parser[object]) -> str:
    parse = inspect.unwrap(parse)
    if narrowed := inspect.getclosurevars(parse).nonlocals.get("parser"):
        return kind(narrowed)
    return KIND_BY_PARSER[parse.__qualname__.partition(".")[0]]


def is_guess(shape: Record) -> bool:
    return shape.keys.keys() == {"low", "high"}


def forms(shape: Shape) -> list[str]:
    """The ways to write a value, such as `duration` or `[text]`. A record with a table of its own is a link to it."""
    match shape:
        case Scalar():
            words = [f"`{word}`" for word in shape.words]
            return [kind(shape.parse), *words] if shape.parse else words
        case Either():
            return list(dict.fromkeys(form for each in shape.forms.values() for form in forms(each)))
        case Record() if is_guess(shape):
            return ["[guess](evidence.md#guesses)"]
        case Record() if not inner_keys(shape):
            heading = HOMES[id(next(iter(shape.keys.values())))].lower()
            return [f"[{heading}](#{heading})"]
        case CatalogueRow():
            return forms(shape.record)
        case ListOf() | MapOf() if inner := ", ".join(forms(shape.item)):
            return [f"[{inner}]" if isinstance(shape, ListOf) else f"{{{inner}}}"]
    return []


def inner_keys(shape: Shape) -> dict[str, Key]:
    """The keys below a value that stand in no table of their own."""
    match shape:
        case Either():
            return {name: key for each in reversed(shape.forms.values()) for name, key in inner_keys(each).items()}
        case Record() if not is_guess(shape):
            return {name: key for name, key in shape.keys.items() if id(key) not in HOMES}
        case ListOf():
            return inner_keys(shape.item)
        case MapOf():
            return {f"*.{name}": key for name, key in inner_keys(shape.item).items()}
    return {}


def rows(keys: Mapping[str, Key], listed: set[int], prefix: str = "") -> Iterator[str]:
    """`listed` holds the keys that this table has already, as one can be reached by several paths."""
    for name, key in keys.items():
        if id(key) not in listed:
            listed.add(id(key))
            path, meaning = f"`{prefix}{name}`", key.meaning.replace("*", r"\*")
            yield f"| {f'**{path}**' if key.required else path} | {', '.join(forms(key.shape))} | {meaning} |\n"
            yield from rows(inner_keys(key.shape), listed, f"{prefix}{name}.")


def table(heading: str) -> str:
    own = {name: key for name, key in SECTIONS[heading].items() if HOMES[id(key)] == heading}
    return f"## {heading}\n\n| Key | Value | Meaning |\n|---|---|---|\n{''.join(rows(own, set()))}"


if __name__ == "__main__":
    PAGE.write_text(TABLE.sub(lambda found: table(found[1]), PAGE.read_text(encoding="utf-8")), encoding="utf-8")
