"""Keeping users' text from acting on whatever displays it."""

import re
from typing import Any

_BREAKS = re.compile("[\t\n\r\v\f\x85\u2028\u2029]+")
# Control characters, overrides of the writing direction, and what neither UTF-8 nor XML can hold.
_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    """With line breaks and tabs kept, and any other control character spelt out."""
    return _UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], text)


def one_line(text: str) -> str:
    return text if text.isprintable() else printable(_BREAKS.sub(" ", text))


def printable_data(data: Any) -> Any:
    """Nested lists and mappings, with every text among their values made printable."""
    if isinstance(data, dict):
        return {key: printable_data(value) for key, value in data.items()}
    if isinstance(data, list | tuple):
        return list(map(printable_data, data))
    return printable(data) if isinstance(data, str) else data
