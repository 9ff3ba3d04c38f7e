"""Users' names as Kubernetes accepts them."""

import hashlib
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable

_LONGEST_NAME = 63
_LABEL_VALUE = re.compile(r"[A-Za-z0-9]([-A-Za-z0-9_.]{0,61}[A-Za-z0-9])?")


class Quoted(str):
    """Kubernetes reads a bare `y`, `on` or `1e3` as something other than text, so users' names are always quoted."""


def label_values(names: Iterable[str]) -> dict[str, str]:
    """A label's value may have capitals and dots, so most names stay as they are."""
    return {name: Quoted(name if _LABEL_VALUE.fullmatch(name) else valid) for name, valid in valid_names(names).items()}


def valid_names(names: Iterable[str]) -> dict[str, str]:
    """An RFC 1123 label for each. Those that would be empty, too long or alike end in a hash of the name."""
    plain = {name: _plain(name) for name in names}
    counts = Counter(plain.values())

    def valid(name: str, label: str) -> str:
        if 0 < len(label) <= _LONGEST_NAME and (counts[label] == 1 or label == name):
            return label
        digest = hashlib.sha256(name.encode(errors="replace")).hexdigest()[:8]
        return f"{label[: _LONGEST_NAME - len(digest) - 1].rstrip('-') or 'x'}-{digest}"

    return {name: valid(name, label) for name, label in plain.items()}


def _plain(name: str) -> str:
    letters = "".join(
        each for each in unicodedata.normalize("NFKD", name.casefold()) if not unicodedata.combining(each)
    )
    return re.sub("[^a-z0-9]+", "-", letters).strip("-")
