"""A workbook's number as text. Its format may say what unit it is in, but never changes its size."""

import operator
import re
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from planner.readers.spelling.currencies import ANY_CURRENCY, take_currencies
from planner.readers.spelling.numerals import IN_DOUBT, WIDE, SpellingError
from planner.readers.spelling.quantities import measurement

_TOKEN = re.compile(r'"(?P<quoted>[^"]*)"|\\(?P<escaped>.)|\[(?P<bracketed>[^\]]*)\]|[_*].|(?P<general>(?i:General))|.')
_CONDITION = re.compile(r"(<=|>=|<>|<|>|=) ?(-?[0-9]+(?:\.[0-9]+)?(?:[eE][-+]?[0-9]+)?)")
_COMPARISONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge, "=": operator.eq}
_MULTIPLE = re.compile(r"(?i:thousands?|millions?|billions?|tsd|mio|mill?|mrd|mn|mm|bn|[kmbt])(?![^\W\d_])\.?")
_PREFIXES = {1: "kK", 2: "M", 3: "G", 4: "T"}


class _Section(NamedTuple):
    """One of the parts of a format, between its semicolons."""

    condition: tuple[str, float] | None
    percent: bool
    thousands: int
    """How many times the number is divided by 1,000 to be shown: once for each comma after its digits."""
    label: str


class Shown(NamedTuple):
    text: str
    scaled: bool
    """Whether the sheet shows it in thousands or more, and the text does not."""


def shown(value: float, layout: str) -> Shown:
    _, percent, thousands, label = _section_for(value, _sections(layout))
    if percent:
        return Shown(f"{numeral(value, shift=2)}%", False)
    if not thousands:
        return Shown(f"{numeral(value)} {label}".rstrip(), False)
    if (unit := _unit_of_stored_number(label, thousands)) is None:
        return Shown(f"{numeral(value, shift=-3 * thousands)} {label}", False)
    return Shown(f"{numeral(value)} {unit}".rstrip(), True)


def numeral(value: float, shift: int = 0) -> str:
    """The 15 digits that a spreadsheet shows, unless they would round an availability up to 1."""
    digits = f"{value:.15g}"
    text = f"{Decimal(repr(value) if digits in ('1', '100') else digits).scaleb(shift, WIDE).normalize(WIDE):f}"
    return f"{text}0" if IN_DOUBT.fullmatch(text) else text  # 1.2340 cannot be taken for 1,234.


def _unit_of_stored_number(label: str, thousands: int) -> str | None:
    """5000 that is shown as `5 kW` is in W, and as `5 k€` in €. None for such as `5 TB`, which is read as shown."""
    try:
        unit = measurement(label) if label else None
    except SpellingError:
        unit = None
    if unit and unit.known and len(label) > 1:
        plain = label[1:]
        has_prefix = label[0] in _PREFIXES.get(thousands, "") and not plain.startswith("i")
        return plain if has_prefix and measurement(plain).known else None
    _, currencies = take_currencies(label)
    if currencies:
        return f"{ANY_CURRENCY}{currencies[0]}"
    return _MULTIPLE.sub("", label, count=1).strip() if _MULTIPLE.match(label) else None if label else ""


def _section_for(value: float, sections: tuple[_Section, ...]) -> _Section:
    """Without conditions, the later sections are for negative numbers, zero and text, and say nothing new."""
    for section in sections:
        if section.condition is None:
            return section
        sign, bound = section.condition
        if _COMPARISONS.get(sign, operator.ne)(value, bound):
            return section
    return _Section(None, False, 0, "")


@lru_cache(maxsize=256)
def _sections(layout: str) -> tuple[_Section, ...]:
    parts: list[list[re.Match[str]]] = [[]]
    for token in _TOKEN.finditer(layout[:255]):
        if token[0] == ";":
            parts.append([])
        else:
            parts[-1].append(token)
    return tuple(map(_section, parts))


def _section(tokens: list[re.Match[str]]) -> _Section:
    condition, currency, code, before, after = None, "", "", "", ""
    for token in tokens:
        if (bracketed := token["bracketed"]) is not None:
            if bracketed.startswith("$"):
                currency = bracketed[1:].partition("-")[0].replace(" ", "")
            elif match := _CONDITION.fullmatch(bracketed):
                condition = match[1], float(match[2])
        elif token["general"] or token[0] in "0#?,.%":
            code += "0" if token["general"] else token[0]
        else:
            sign = token[0] if len(token[0]) == 1 and (token[0] == "$" or not token[0].isascii()) else ""
            literal = token["quoted"] or token["escaped"] or sign
            before, after = (before, after + literal) if code else (before + literal, after)
    thousands = sum(map(len, re.findall(r"(?<=[0#?]),+(?=\.|$)", code)))
    label = " ".join(f"{after} {ANY_CURRENCY}{currency}".split()) if currency else _label(before.strip(), after.strip())
    return _Section(condition, "%" in code, thousands, label)


def _label(before: str, after: str) -> str:
    """The words around a number, if they can be its unit. Letters before a number are those of a currency."""
    label = f"{after} {before}".strip()
    if take_currencies(label)[1] and not re.search(r"[\d()]", label):
        return label.strip("- ")
    if before and not after and re.fullmatch(r"[^\W\d_]{1,3}|S/\.?|[^\x00-\x7f]{1,4}\.?", before):
        return f"{ANY_CURRENCY}{before}"
    return label if re.fullmatch(r"[^\d(),.-]+", label) else ""
