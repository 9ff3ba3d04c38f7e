"""Capacities, demands and resources: a number with a unit that may be converted."""

import re
from fractions import Fraction
from functools import lru_cache

from planner.readers.spelling.numerals import PLAIN_NOTATION, Notation, SpellingError, exact, split_numeral
from planner.readers.spelling.values import HOURS, MULTIPLES, PER, period
from planner.scenario.quantities import Measurement, Quantity

COUNTED_RATES = ("query/s", "request/s", "transaction/s", "operation/s", "io/s", "message/s", "packet/s")

_PREFIXES = {"": 1} | {letter: 1000**power for power, letter in enumerate("kmgtpe", start=1)}
_PREFIXES |= {f"{letter}i": 1024**power for power, letter in enumerate("kmgtpe", start=1)}
_MULTIPLES = MULTIPLES | {prefix.capitalize(): scale for prefix, scale in _PREFIXES.items() if prefix}
_KINDS = {
    spelling: kind
    for kind, spellings in {
        "byte": "b byte bytes",
        "bit": "bit bits",
        "bit/s": "bps",
        "W": "w watt watts",
        "Wh": "wh",
        "VA": "va",
        "A": "a amp amps",
        "Hz": "hz",
        "g": "g",
        "flop/s": "flops",
        "query/s": "qps",
        "request/s": "rps",
        "transaction/s": "tps",
        "operation/s": "ops",
        "io/s": "iops",
        "packet/s": "pps",
        "query": "q query queries",
        "request": "req reqs request requests",
        "transaction": "tx transaction transactions",
        "message": "msg msgs message messages",
    }.items()
    for spelling in spellings.split()
}
_LONG_PREFIXES = re.compile(r"^(k)ilo|^(m)ega|^(g)iga|^(t)era|^(p)eta")
_BITS = re.compile(r"[kKMGTPE]i?b")
_BYTES_IN_A_HEADER = re.compile(r"[mgtpe]i?b")
_WORDS = re.compile(r"(?:[^\W\d²³]|[ %-])*(?:(?<=m)[23²³])?(?:(?:/|\b(?:per|every) )[\w /]+)?")


def quantity(value: str, notation: Notation = PLAIN_NOTATION) -> Quantity:
    """`6000`, `6k`, `6 kqps`, `16 TB` or `100 TiB`."""
    amount, rest = split_numeral(value, notation.mark, "6000, 6 kqps or 16 TB")
    if not rest and not notation.unit:
        return Quantity(exact(amount))
    first, _, others = (rest or notation.unit).partition(" ")
    multiple = _MULTIPLES.get(first)
    label = rest or notation.unit if multiple is None else others or (notation.unit if rest else "")
    return Quantity(exact(amount) * (multiple or 1), measurement(label) if label else None, not rest)


@lru_cache(maxsize=256)
def measurement(label: str) -> Measurement:
    if not _WORDS.fullmatch(label) or label[:1] in " -_":
        raise SpellingError(f"has a unit that cannot be read, '{label}'", "Write it like 6000, 6 kqps or 16 TB")
    word, *per = PER.split(label, maxsplit=1)
    kind, scale, known = _kind_and_scale(word)
    if kind == "byte" and _BYTES_IN_A_HEADER.fullmatch(label):
        label = label.upper().replace("I", "i")
    if per and (per[0].lower() in HOURS or per[0][:1].isdigit()):
        kind = "operation" if kind == "operation/s" else kind
        return Measurement(f"{kind}/s", scale / (period(per[0]) * 3600), label, known)
    return Measurement("/".join([kind, *per]), scale, label, known and not per)


def may_be_a_multiple(unit: Measurement) -> bool:
    """Whether it could as well be short for thousands or billions, as `Tsd` and `B` are."""
    return not unit.known or unit.label in ("B", "b")


def _kind_and_scale(word: str) -> tuple[str, Fraction, bool]:
    """Case is ignored, as in a header's `tb`, except where it is plainly meant: `Gb`, `MBps` and `mW`."""
    lower = _LONG_PREFIXES.sub(lambda match: match[0][0], word.lower())
    for length in range(3):
        prefix, kind = lower[:length], _KINDS.get(lower[length:])
        if kind and prefix in _PREFIXES and (kind not in ("g", "A", "query") or prefix in ("", "k")):
            if _BITS.fullmatch(word):
                kind = "bit"
            elif word.endswith("Bps"):
                kind = "byte/s"
            milli = word.startswith(("mW", "mV", "mHz"))
            return kind, Fraction(1, 1000) if milli else Fraction(_PREFIXES[prefix]), True
    return lower.removesuffix("s"), Fraction(1), False
