"""Help with a misspelt name."""

from collections.abc import Collection, Iterable
from difflib import get_close_matches
from itertools import islice

_MOST_COMPARED = 300
_MOST_LISTED = 5


def nearest(word: str, names: Collection[str], likeness: float = 0.6) -> str | None:
    """The name that `word` most resembles, if it resembles any."""
    word = word[:100].casefold()
    candidates: Iterable[str] = names
    if len(names) > _MOST_COMPARED:  # Comparing is slow, and one slip leaves one half of a word as it was.
        head, tail = word[: len(word) // 2], word[len(word) // 2 :]
        alike = (name for name in names if (folded := name.casefold()).startswith(head) or folded.endswith(tail))
        candidates = islice(alike, _MOST_COMPARED)
    folded_names = {name[:100].casefold(): name for name in candidates}
    matches = (
        match for match in get_close_matches(word, folded_names, n=1, cutoff=likeness) if not _opposite(word, match)
    )
    return next((folded_names[match] for match in matches), None)


def _opposite(word: str, name: str) -> bool:
    """`unreliability` resembles `reliability`, but to rename it so would invert every value."""
    return any(
        longer.startswith(negation) and longer.removeprefix(negation).lstrip("_- ") == shorter
        for longer, shorter in ((word, name), (name, word))
        for negation in ("un", "non", "not")
    )


def suggest(word: str, names: Collection[str]) -> str:
    """A remedy for `word`, which is none of `names`."""
    if similar := nearest(word, names):
        return f"Did you mean '{similar}'?"
    return f"Use one of: {listing(names, 40)}" if names else ""


def listing(names: Collection[str], most: int = _MOST_LISTED) -> str:
    shown = ", ".join(islice(names, most))
    return f"{shown} and {len(names) - most} more" if len(names) > most else shown


def quoted(text: str) -> str:
    """A user's text, short and safe to print."""
    return repr(text if len(text) <= 60 else f"{text[:57]}...")
