"""A report, apart from any format. Every string in it is plain text: each format escapes what it must."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby
from typing import TYPE_CHECKING, Literal, TypeAlias

from planner.reports.columns import Cell, Column, Plain
from planner.run import Run
from planner.scenario.errors import Hopeful

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame

Row: TypeAlias = Sequence[Cell]


@dataclass(frozen=True)
class Table:
    """Figures in typed columns. `--out` writes every table as NAME.csv."""

    name: str
    columns: Sequence[Column]
    rows: Sequence[Row]
    total: Row | None = None
    """A last row, set apart from the others."""
    shown: Sequence[int] | None = None
    """Thins the table for the eye to the rows at these indices. CSV and pandas always have every row."""
    tells_omissions: bool = True
    """False where the text beside it accounts for the rows that are not shown."""

    def for_the_eye(self, most: int | None = None) -> tuple[list[Column], list[tuple[str, ...]], str]:
        """The visible columns; their cells as text, the total last; and a sentence if rows are left out.

        A column that holds only zeros and blanks is not shown.
        """
        rows = (list(self.rows) if self.shown is None else [self.rows[index] for index in self.shown])[:most]
        note = ""
        if len(rows) < len(self.rows) and self.tells_omissions:
            note = f"{len(rows):,} of {len(self.rows):,} rows are shown; the full report has all in {self.name}.csv."
        if self.total is not None:
            rows.append(self.total)
        headed = [(each, each.show([row[at] for row in rows])) for at, each in enumerate(self.columns) if each.heading]
        telling = headed[:1] + [(each, texts) for each, texts in headed[1:] if not rows or set(texts) - {"", "0"}]
        return [each for each, _ in telling], list(zip(*(texts for _, texts in telling), strict=True)), note

    def records(self, *, total: bool = False) -> list[dict[str, Plain]]:
        """Every row as plain values by column key."""
        rows = [*self.rows, self.total] if total and self.total is not None else self.rows
        return [
            {column.key: column.export(cell) for column, cell in zip(self.columns, row, strict=True)} for row in rows
        ]

    def frame(self) -> "DataFrame":
        """Without the total, so that columns can be summed."""
        import pandas

        keys = [column.key for column in self.columns]
        frame = pandas.DataFrame.from_records(self.records(), columns=keys)
        for column in self.columns:
            if column.kind.numeric and frame[column.key].dtype == object:
                frame[column.key] = frame[column.key].astype(float)
        return frame


@dataclass(frozen=True)
class Chart:
    """Drawn only for formats that show it. `--out` writes it as NAME.svg."""

    name: str
    title: str
    draw: "Callable[[Axes], None]"
    height_inches: float = 3.6
    width_inches: float = 7.5


@dataclass(frozen=True)
class Diagram:
    """Is shown as a chart is; but markdown with no files beside it has the Mermaid form."""

    name: str
    title: str
    svg: Callable[[], str]
    mermaid: Callable[[], str]


@dataclass(frozen=True)
class Bullets:
    items: Sequence[str]


@dataclass(frozen=True)
class Facts:
    """(label, value) pairs, for figures of unlike kinds."""

    items: Sequence[tuple[str, str]]


@dataclass(frozen=True)
class Signatures:
    """A line to sign for each (role, name, date). What is empty is left to be filled in by hand."""

    items: Sequence[tuple[str, str, str]]

    def lines(self) -> list[tuple[str, str]]:
        """For formats that cannot draw a form."""
        blank = "_" * 20
        return [
            (role, f"{name or blank}  Signature {blank}  Date {day or blank[:10]}") for role, name, day in self.items
        ]


@dataclass(frozen=True)
class Code:
    """Lines to be copied as they stand."""

    text: str
    language: str = ""


@dataclass(frozen=True)
class Mermaid:
    """A diagram, which only markdown shows. Whoever writes the source escapes the names in it."""

    source: str


Block: TypeAlias = str | Table | Chart | Diagram | Bullets | Facts | Signatures | Code | Mermaid
"""A string is a paragraph."""


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]
    on_terminal: bool = True
    """False keeps detail for markdown and HTML."""
    part: Literal["first page", "body", "appendix"] = "body"
    """A report gives its parts in this order."""
    in_brief: Sequence[Block] | None = None
    """What the terminal shows in place of the blocks, unless it is asked for them all."""

    @property
    def table(self) -> Table:
        """The first that it holds."""
        return next(block for block in self.blocks if isinstance(block, Table))


@dataclass(frozen=True)
class Report:
    """One command's result, ready for every format."""

    title: str
    summary: str
    """The answer, in a sentence or two."""
    data: Mapping[str, object]
    """What `--format json` prints."""
    table: Table
    """What `--format csv` prints."""
    compose: Callable[[], Iterable[Section]]
    """Not called for JSON or CSV, which so pay for nothing that they leave out."""
    unshown: Sequence[Table] = ()
    """Further tables for `--out` and pandas, which no section holds."""
    warnings: Sequence[str] = ()
    """What the reader should look at. They go to stderr, and are `warnings` in JSON."""
    approximations: Sequence[str] = ()
    """Each way in which the figures are not exact."""
    left_unlisted: frozenset[str] = frozenset()
    """The warnings and approximations that a section already tells, or that are for stderr and JSON alone."""
    inputs: Sequence[str] = ()
    """The files that it was made from, which `--out` must not overwrite."""
    pages: Mapping[str, Callable[["Report"], str]] = field(default_factory=dict)
    """Further files for `--out`, by name. Each is made from the finished report."""
    byline: str = ""
    """Who prepared it, and when."""
    comment: Callable[[], Iterable[Section]] | None = None
    """The few sections that markdown keeps when it is printed, where it is meant for a comment on a change."""
    brief: Callable[[], Iterable[Section]] | None = None
    """What the terminal shows in place of the sections, unless it is asked for them all."""
    run: Run = field(default_factory=Run)
    """Once this is over, charts that are not yet drawn are left out."""
    drawn: dict[str, str] = field(default_factory=dict, init=False)
    """The SVG of each chart that has been drawn, by name."""

    @property
    def caveats(self) -> list[str]:
        """The warnings and approximations that no section tells."""
        return [each for each in (*self.warnings, *self.approximations) if each not in self.left_unlisted]

    @property
    def doubts(self) -> list[str]:
        """The caveats that may change a decision. The others are notes on method, which err on the safe side."""
        return [each for each in self.caveats if each in self.warnings or isinstance(each, Hopeful)]

    @cached_property
    def sections(self) -> tuple[Section, ...]:
        sections, doubts = list(self.compose()), self.doubts
        notes = [each for each in self.caveats if each not in doubts]
        if doubts and not any(each.part == "first page" for each in sections):  # A page to sign lists them as risks.
            sections.insert(0, Section("Warnings", [Bullets(doubts)]))
        if notes:
            sections.append(
                Section("Approximations", [Bullets(notes)], part=sections[-1].part if sections else "body", in_brief=())
            )
        return tuple(section for section in sections if section.blocks)

    @property
    def parts(self) -> dict[str, list[Section]]:
        """The sections of each part that has any."""
        return {part: list(sections) for part, sections in groupby(self.sections, lambda section: section.part)}

    @property
    def tables(self) -> dict[str, Table]:
        """By name, the main table first. A section's table of the same name does not replace it."""
        tables = {self.table.name: self.table}
        for block in (*self._blocks(), *self.unshown):
            if isinstance(block, Table):
                tables.setdefault(block.name, block)
        return tables

    @property
    def charts(self) -> list[Chart | Diagram]:
        return [block for block in self._blocks() if isinstance(block, Chart | Diagram)]

    def _blocks(self) -> Iterator[Block]:
        for section in self.sections:
            yield from section.blocks
