"""What a column's header names, and the unit that it gives its cells."""

import re
from collections.abc import Collection
from typing import NamedTuple

from planner.readers.spelling.currencies import currency_named, take_currencies
from planner.readers.spelling.numerals import SpellingError
from planner.readers.spelling.quantities import measurement
from planner.readers.spelling.values import HOURS, MULTIPLES, PER

UNIT_NOUNS = ("unit", "node", "server", "component", "replica", "instance", "device", "drive", "disk", "machine")
"""What people call one unit, as in `Cost per node` or `Drive days`."""
NAMES = (
    *("name", "subsystem", "subsystem name", "class", "class name", "hardware class", "component", "component name"),
    *("tier", "service", "service name", "model", "model name", "model number", "drive model", "instance type"),
    *("instance", "sku", "part number", "part", "product", "item", "hardware", "type", "subsystems"),
)
"""The headers of a column of names, the surest first."""
EXPOSURES = {
    f"{whose} {time}": time
    for whose in (*UNIT_NOUNS, "operating", "power-on", "total")
    for time in ("days", "hours", "years")
}
"""Headers for the running time of many units together, each with its unit."""

_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_WORD = re.compile(r"[^\W_]+|[%$€£¥/]")
_CAMEL_HUMP = re.compile(r"(?<=[a-z]{3})(?=[A-Z][a-z])|(?<=[A-Z]{3})(?=[A-Z][a-z]{2})")
_REMARKS = re.compile(r"(?i:(?:ex|excl|incl?)\.? .*|optional|required|each|est\.?|approx\.?|list|net|mt[tb][fr]|afr)")
_ASIDES = re.compile(rf"(?i:(?:/ ?|(?<![a-z])per[ _])(?:{'|'.join(UNIT_NOUNS)})(?![a-z-])|(?<!\w)20\d\d(?!\w))")
_UNIT_WORDS = ("%", "/", "per", "percent", "pct", "nines", "k", "million", "thousand", "fit")


class Header(NamedTuple):
    words: tuple[str, ...]
    """As written, without whatever stood in brackets."""
    bracketed: str

    @classmethod
    def of(cls, text: str) -> "Header":
        text = " ".join(_ASIDES.sub("", text[:200]).split())
        remarks = [part.strip() for group in _BRACKETS.findall(text) for part in group.split(",")]
        unit = " ".join(each.removeprefix("in ") for each in remarks if each and not _REMARKS.fullmatch(each))
        unit = EXPOSURES.get(unit.lower().replace("-", " "), unit)
        return cls(tuple(_WORD.findall(_CAMEL_HUMP.sub(" ", _BRACKETS.sub(" ", text)))), unit)

    def match(self, names: Collection[str]) -> tuple[str, str] | None:
        """Which of the `folded` names this header spells, and its unit: `mttf_hours` is `mttf` in hours."""
        for length in range(len(self.words), 0, -1):
            name = "".join(self.words[:length]).casefold()
            if name in names and (unit := _as_unit(self.words[length:])) is not None:
                return name, f"{unit} {self.bracketed}".strip()
        return None

    @property
    def unit(self) -> str:
        """The unit of a column whose name is the user's own: `load_mw`, `usd_per_year` or `Memory (in GB)`."""
        if self.bracketed:
            return self.bracketed
        for start, word in enumerate(self.words):
            if word.isdigit():  # `Load at 100%` and `Requests in 5 min` are not in % or in minutes.
                break
            if unit := _as_unit(self.words[start:]):
                return unit
        return ""


def folded(name: str) -> str:
    """A name without case, spaces or punctuation."""
    return "".join(_WORD.findall(name)).casefold()


def _as_unit(words: tuple[str, ...]) -> str | None:
    words = words[1:] if len(words) > 1 and words[0].lower() == "in" else words
    if not all(map(is_unit_word, words)) or (words and words[-1].lower() in ("/", "per")):
        return None
    return " ".join(words).replace(" / ", "/")


def is_unit_word(word: str) -> bool:
    if word.lower() in HOURS or word.lower() in _UNIT_WORDS or currency_named(word):
        return True
    try:
        return word.lower() not in ("a", "b", "g", "q") and measurement(word).known
    except SpellingError:
        return False


def has_multiple(unit: str) -> bool:
    """Whether a header's unit counts in thousands or more, as `k€`, `'000` and `kW` do."""
    bare = PER.split(take_currencies(unit)[0].strip())[0]
    if bare.partition(" ")[0].rstrip("s") in (*MULTIPLES, "000", "'000"):
        return True
    try:
        return bool(bare) and measurement(bare).scale >= 1000
    except SpellingError:
        return False
