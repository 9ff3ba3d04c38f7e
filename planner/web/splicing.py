"""Changing one value in a YAML or JSON text, and no other byte.

Libraries that load and dump YAML drop the comments beside a key that is deleted. So the text is cut where the parser
says that the value stands, and is then parsed again to check that this value, and no other, has changed.
"""

import json
import re
from collections.abc import Sequence
from typing import Any

from planner.web.errors import RefusedError
from planner.web.spans import Span, UnreadableError, parse, resolved

Key = str | int

_BARE = re.compile(r"(?!(?:null|Null|NULL)$)(?:[\w$€£(./]|-[0-9])(?:[\w$€£%()./+*=<> -]*[\w$€£%()./+*=<>-])?")
_UNSAFE = re.compile("[\x7f-\xa0\u2028\u2029\ufeff\ufffe\uffff]")
_COMMENT = re.compile(r"(?<!\S)#.*")
_SPACE = r"(?:\s|(?<!\S)#.*)*+"
_USE_THE_TEXT = "This part is written in a way that the tables cannot change. Change it under Text."


def flow(value: Any, *, as_json: bool = False) -> str:
    """On one line."""
    if isinstance(value, dict):
        pairs = (f"{flow(key, as_json=as_json)}: {flow(each, as_json=as_json)}" for key, each in value.items())
        return f"{{{', '.join(pairs)}}}"
    if isinstance(value, list):
        return f"[{', '.join(flow(each, as_json=as_json) for each in value)}]"
    if isinstance(value, str) and (re.fullmatch(r"0|[1-9][0-9]{0,14}", value) if as_json else _BARE.fullmatch(value)):
        return value
    return _quoted(value)


def _quoted(value: Any) -> str:
    """What YAML would take for a space or a line break, or refuse, is escaped."""
    return _UNSAFE.sub(lambda found: f"\\u{ord(found[0]):04x}", json.dumps(value, ensure_ascii=False))


class Text:
    """A path is the keys and positions that lead to a value. Each method raises `RefusedError` if it cannot be sure."""

    def __init__(self, text: str, *, is_json: bool = False) -> None:
        self.text, self._is_json = text if text.strip() or not is_json else "{}\n", is_json
        try:
            self.root = parse(self.text)
            self.data = resolved(self.root)
        except UnreadableError:
            raise RefusedError("The text has a fault that hides its tables. Mend it under Text.") from None

    def get(self, path: Sequence[Key]) -> Any:
        value: Any = self.data
        for key in path:
            is_there = key in value if isinstance(value, dict) else isinstance(value, list) and key in range(len(value))
            value = value[key] if is_there else None
        return value

    def set(self, path: Sequence[Key], value: Any) -> None:
        """Whatever is missing on the way is made. The position after a list's last adds to it."""
        parent, expected, holder, (key, *rest) = self._walk(path)
        for each in reversed(rest):
            value = [value] if isinstance(each, int) else {each: value}
        if key in parent.children:
            holder[key] = value
            self._commit(self._replaced(parent, key, value), expected)
            return
        if isinstance(holder, list):
            holder.append(value)
        else:
            holder[key] = value
        self._commit(self._appended(parent, key, value), expected)

    def remove(self, path: Sequence[Key]) -> None:
        """The comments in and beside it stay."""
        parent, expected, holder, (key, *rest) = self._walk(path)
        if rest or key not in parent.children:
            if self.get(path) is not None:
                raise RefusedError(_USE_THE_TEXT)  # It comes from an anchor.
            return
        if len(parent.children) == 1 and not parent.is_flow and parent is not self.root:
            self.set(path[:-1], type(holder)())
            return
        del holder[key]
        self._commit(
            self._cut_from_flow(parent, key) if parent.is_flow else self._cut_from_block(parent, key), expected
        )

    def rename(self, path: Sequence[Key], name: str) -> None:
        parent, expected, holder, (key, *rest) = self._walk(path)
        if rest or key not in parent.keys:
            raise RefusedError(_USE_THE_TEXT)
        holder[name] = holder.pop(key)
        written = _quoted(name) if self._is_json else flow(name)
        self._commit(self.text[: parent.keys[key].start] + written + self.text[parent.keys[key].end :], expected)

    def _walk(self, path: Sequence[Key]) -> tuple[Span, Any, Any, Sequence[Key]]:
        """The last collection on the path; the whole as data; that collection in the data; the rest of the path."""
        span, whole_path = self.root, path
        holder = whole = span.written()
        while path[1:] and (child := span.children.get(path[0])) and child.kind != "scalar":
            if child.kind == "alias":
                raise RefusedError(f"This is a copy of &{child.text}. Change that, or change this under Text.")
            span, holder, path = child, holder[path[0]], path[1:]
        fits = path[0] in range(len(holder) + 1) if span.kind == "list" else isinstance(path[0], str)
        is_merged = path[0] not in span.children and self.get(whole_path[: len(whole_path) - len(path) + 1]) is not None
        if not fits or (path[1:] and is_merged):
            raise RefusedError(_USE_THE_TEXT)
        return span, whole, holder, path

    def _commit(self, text: str, expected: Any) -> None:
        try:
            root = parse(text)
            data = resolved(root)
        except UnreadableError:
            raise RefusedError(_USE_THE_TEXT) from None
        if root.written() != expected:
            raise RefusedError(_USE_THE_TEXT)
        self.text, self.root, self.data = text, root, data

    def _replaced(self, parent: Span, key: Key, value: Any) -> str:
        old, text = parent.children[key], self.text
        start, written = old.start, flow(value, as_json=self._is_json)
        if key in parent.keys and not parent.is_flow:
            if old.kind != "scalar" or old.start == old.end or _has_rows(value):
                start = text.index(":", parent.keys[key].end) + 1
                written = self._after_a_key(value, self._column(parent.keys[key].start))
        elif old.start == old.end:
            written = f" {written}" if text[start - 1] in ":-" else f": {written}"
        if old.anchor:
            written = f" &{old.anchor}{written}" if written[0].isspace() else f"&{old.anchor} {written}"
        return self._spliced(start, old.end, written)

    def _appended(self, parent: Span, key: Key, value: Any) -> str:
        text, last = self.text, next(reversed(parent.children), None)
        if parent.is_flow:
            entry = flow([value] if parent.kind == "list" else {key: value}, as_json=self._is_json)[1:-1]
            if last is None:
                return text[: parent.end - 1] + entry + text[parent.end - 1 :]
            start, end = self._entry(parent, last)
            is_on_its_own_line = not text[self._line_start(start) : start].strip()
            space = "\n" + " " * self._column(start) if is_on_its_own_line else " "
            return f"{text[:end]},{space}{entry}{text[end:]}"
        column = 0 if last is None else self._column(self._entry(parent, next(iter(parent.children)))[0])
        entry = f"- {flow(value)}" if parent.kind == "list" else f"{flow(key)}:{self._after_a_key(value, column)}"
        end = self._line_end(parent.end)
        gap = "\n" if parent is self.root and "\n\n" in text else ""
        return f"{text[:end]}\n{gap}{' ' * column}{entry}{text[end:] or chr(10)}".removeprefix("" if text else "\n")

    def _after_a_key(self, value: Any, column: int) -> str:
        """Rows get a line each."""
        if not _has_rows(value):
            return f" {flow(value)}"
        if isinstance(value, list):
            return "".join(f"\n{' ' * column}  - {flow(row)}" for row in value)
        return "".join(f"\n{' ' * column}  {flow(name)}: {flow(row)}" for name, row in value.items())

    def _cut_from_flow(self, parent: Span, key: Key) -> str:
        (start, end), keys = self._entry(parent, key), list(parent.children)
        if key != keys[-1]:
            end = self._entry(parent, keys[keys.index(key) + 1])[0]
        elif keys[1:]:
            start = parent.children[keys[-2]].end
        else:
            end = parent.end - 1
        return self._spliced(start, end, "")

    def _cut_from_block(self, parent: Span, key: Key) -> str:
        (start, end), text, keys = self._entry(parent, key), self.text, list(parent.children)
        if text[self._line_start(start) : start].strip():  # It follows a dash, so the next key moves up.
            return self._spliced(start, self._entry(parent, keys[1])[0], "")
        end, indent = self._line_end(end), " " * self._column(start)
        kept = "".join(f"{indent}{comment}\n" for comment in self._comments(start, end))
        before, after = text[: self._line_start(start)] + kept, text[end + 1 :]
        return (before[:-1] if before.endswith("\n\n") and after[:1] in ("\n", "") else before) + after

    def _spliced(self, start: int, end: int, written: str) -> str:
        """Comments in what is cut go above the line."""
        text, line = self.text, self._line_start(start)
        indent = " " * (len(text[line:start]) - len(text[line:start].lstrip()))
        kept = "".join(f"{indent}{comment}\n" for comment in self._comments(start, end))
        return text[:line] + kept + text[line:start] + written + text[end:]

    def _comments(self, start: int, end: int) -> list[str]:
        letters = list(self.text[start:end])
        for scalar in self.root.scalars():
            if start <= scalar.start < end:
                # Only its first line can hold a comment, after the | or > that opens a block of text.
                is_block = self.text[scalar.start] in "|>"
                for at in range(self._line_end(scalar.start) + 1 if is_block else scalar.start, min(scalar.end, end)):
                    letters[at - start] = "x"
        return _COMMENT.findall("".join(letters))

    def _entry(self, parent: Span, key: Key) -> tuple[int, int]:
        """From a key or a dash to the end of its value."""
        child = parent.children[key]
        if parent.kind == "mapping" or parent.is_flow:
            return parent.keys.get(key, child).start, child.end
        after = parent.children[int(key) - 1].end if key else parent.start
        dash = re.compile(rf"(?:[&!]\S+)?{_SPACE}-").match(self.text, after)
        if dash is None:
            raise RefusedError(_USE_THE_TEXT)
        return dash.end() - 1, child.end

    def _line_start(self, at: int) -> int:
        return self.text.rfind("\n", 0, at) + 1

    def _line_end(self, at: int) -> int:
        return end if (end := self.text.find("\n", at)) >= 0 else len(self.text)

    def _column(self, at: int) -> int:
        return at - self._line_start(at)


def _has_rows(value: Any) -> bool:
    rows = value.values() if isinstance(value, dict) else value if isinstance(value, list) else []
    return bool(rows) and all(isinstance(row, dict) for row in rows)
