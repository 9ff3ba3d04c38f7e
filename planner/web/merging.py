"""Two edited versions of one text, set side by side and joined where their changes do not touch."""

import re
from collections.abc import Iterator
from difflib import SequenceMatcher
from typing import Any, NamedTuple

_PUNCTUATION = re.compile(r"(,(?!\d)|[{}\[\]\n]|:\s|\s#.*)")
"""What stands between the values of a line. A value such as `90 d` or `1,200` is only ever taken whole."""
_NAME = re.compile(r'[\s"-]*name"?\s*[:=]')
_HEADING = re.compile(r"\[|[^#:]*:\s*[{\[]?\s*$")


class _Change(NamedTuple):
    start: int
    end: int
    new: list[str]
    is_mine: bool

    @property
    def growth(self) -> int:
        return len(self.new) - (self.end - self.start)


def pieces(base: str, mine: str, theirs: str) -> list[dict[str, Any]]:
    """Their `joined` texts make up the whole. One that either side changed also has its place and three versions.

    Where the changes clash, `joined` is None, and `choices` has it with my side of the clash and with theirs.
    """
    texts = [re.findall(r"[^\n]*\n|[^\n]+", text) for text in (base, mine, theirs)]
    found: list[dict[str, Any]] = []
    done, rows = 0, [("", ""), *_in_rows(texts[1])]
    for old, own, other in _aligned(*texts):
        choices = [_preferring(own, other, old), _preferring(other, own, old)]
        found.append({"joined": choices[0] if choices[0] == choices[1] else None})
        if not old == own == other:
            found[-1] |= {"line": done + 1, "under": rows[done + bool(own)][0] if old else "", "choices": choices}
            found[-1] |= {"base": "".join(old), "mine": "".join(own), "theirs": "".join(other)}
        done += len(own)
    return found


def _preferring(first: list[str], second: list[str], old: list[str]) -> str:
    """A row of a table is one line, so where the lines pair up, their values are joined one by one."""
    if old in (first, second) or not len(old) == len(first) == len(second):
        return "".join(second if first == old else first)
    lines = (_aligned(*map(_PUNCTUATION.split, versions)) for versions in zip(old, first, second, strict=True))
    return "".join("".join(other if own == was else own) for line in lines for was, own, other in line)


def _aligned(base: list[str], mine: list[str], theirs: list[str]) -> Iterator[list[list[str]]]:
    """The three versions of each stretch in turn. Changes that touch are in one stretch."""
    changes = [*_changes(base, mine, is_mine=True), *_changes(base, theirs, is_mine=False)]
    groups: list[tuple[int, int, list[_Change]]] = []
    for (start, end), change in sorted((_reach(base, each), each) for each in changes):
        # A line that is added beside a row that is removed would join the wrong row.
        if groups and start < groups[-1][1] + bool(change.growth and any(each.growth for each in groups[-1][2])):
            first, last, members = groups.pop()
            groups.append((first, max(last, end), [*members, change]))
        else:
            groups.append((start, end, [change]))
    done = 0
    for start, end, members in groups:
        own, other = base[start:end], base[start:end]
        for each in sorted(members, reverse=True):
            (own if each.is_mine else other)[each.start - start : each.end - start] = each.new
        yield from ([base[done:start]] * 3, [base[start:end], own, other])
        done = end
    yield [base[done:]] * 3


def _changes(base: list[str], edited: list[str], *, is_mine: bool) -> Iterator[_Change]:
    for kind, start, end, first, last in SequenceMatcher(None, _in_rows(base), _in_rows(edited)).get_opcodes():
        if kind != "equal":
            yield _Change(start, end, edited[first:last], is_mine)


def _in_rows(lines: list[str]) -> list[tuple[str, str]]:
    """Each line with the name or heading that it stands under, so that like lines of two rows are told apart."""
    found, name, heading = [], "", ""
    for line in lines:
        if _NAME.match(line):
            name, heading = line, ""
        elif _HEADING.match(line):
            name, heading = name if line[0].isspace() else "", line
        found.append((name + heading, line))
    return found


def _reach(base: list[str], change: _Change) -> tuple[int, int]:
    """Among lines that repeat, one cannot tell which were added or removed, so the change counts for them all."""
    start, end = change.start, change.end
    if start == end or not change.new:
        moved = change.new or base[start:end]
        while start and base[start - 1] == moved[(start - 1 - change.start) % len(moved)]:
            start -= 1
        while end < len(base) and base[end] == moved[(end - change.end) % len(moved)]:
            end += 1
    return start, end
