"""The one way in which an input file's bytes and text are read."""

import codecs
from pathlib import Path

from planner.readers import limits
from planner.scenario.errors import InputError, refusal
from planner.scenario.nearest import nearest

_MARKED_ENCODINGS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def too_deep(file: str, line: int | None = None) -> InputError:
    return refusal(file, f"nesting is past the limit of {limits.NESTING} levels", "Flatten it", line)


def too_many_values(file: str, line: int | None = None) -> InputError:
    problem = f"past the limit of {limits.DOCUMENT_VALUES:,} values, with each alias written out"
    return refusal(file, problem, "Make it smaller", line)


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as stream:
            content = stream.read(limits.FILE_BYTES + 1)
    except FileNotFoundError:
        similar = nearest(path.name, [sibling.name for sibling in path.parent.glob("*")])
        raise refusal(path, "no such file", f"Did you mean '{similar}'?" if similar else "Check the path") from None
    except IsADirectoryError:
        raise refusal(path, "this is a folder", "Name a file in it") from None
    except (OSError, ValueError) as error:
        raise refusal(path, f"cannot be read ({getattr(error, 'strerror', None) or error})") from None
    return within_limit(content, path)


def within_limit(content: bytes, path: Path) -> bytes:
    if len(content) > limits.FILE_BYTES:
        raise refusal(path, f"larger than the limit of {limits.FILE_BYTES // 2**20} MiB on a file", "Cut it down")
    return content


def read_text(path: Path) -> str:
    """A file's text, from UTF-8, UTF-16, UTF-32 or Windows-1252, with every line ending as a newline."""
    return decode(read_bytes(path), path)


def decode(content: bytes, path: Path) -> str:
    for encoding in _likely_encodings(content):
        try:
            text = content.decode(encoding)
        except UnicodeError:
            continue
        if "\0" not in text:
            return text.lstrip("\ufeff").removesuffix("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    raise refusal(path, "not a text file in a known encoding", "Save it as UTF-8 text or, if it is a table, as xlsx")


def _likely_encodings(content: bytes) -> tuple[str, ...]:
    for mark, encoding in _MARKED_ENCODINGS:
        if content.startswith(mark):
            return (encoding,)
    start = content[:200]
    if start.count(0) > len(start) // 4:  # UTF-16 with no mark: every other byte of Latin text is zero.
        return ("utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be",)
    return ("utf-8",) if content.startswith(codecs.BOM_UTF8) else ("utf-8", "cp1252")
