"""The one way in which an input file's bytes and text are read."""

import math
from contextvars import ContextVar
from pathlib import Path

from charset_normalizer import from_bytes

from planner.readers import limits
from planner.scenario.errors import InputError, refusal
from planner.scenario.nearest import nearest

FOLDER = ContextVar("FOLDER", default=Path())
"""A working folder for one thread. Paths stay relative to it, so that messages name them as the scenario does."""


def on_disk(path: Path) -> Path:
    return FOLDER.get() / path


def too_deep(file: str, line: int | None = None) -> InputError:
    return refusal(file, f"nesting is past the limit of {limits.NESTING} levels", "Flatten it", line)


def too_many_values(file: str, line: int | None = None) -> InputError:
    problem = f"past the limit of {limits.DOCUMENT_VALUES:,} values, with each alias written out"
    return refusal(file, problem, "Make it smaller", line)


def read_bytes(path: Path) -> bytes:
    try:
        with on_disk(path).open("rb") as stream:
            content = stream.read(limits.FILE_BYTES + 1)
    except FileNotFoundError:
        similar = nearest(path.name, [sibling.name for sibling in on_disk(path).parent.glob("*")])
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
    # The library expects prose. Given more than a few bytes to judge, it takes a column of prices in € for mojibake.
    encodings = ["utf_16", "utf_32", "utf_16_le", "utf_16_be"] if 0 in content else ["utf_8", "cp1252"]
    match = from_bytes(content, cp_isolation=encodings, steps=1, chunk_size=8, threshold=math.inf).best()
    if match is None or "\0" in (text := str(match)):
        raise refusal(path, "not a text file in a known encoding", "Save it as UTF-8 text, or a table as xlsx")
    return text.lstrip("\ufeff").removesuffix("\x1a").replace("\r\n", "\n").replace("\r", "\n")
