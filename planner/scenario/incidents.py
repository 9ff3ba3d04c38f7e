"""What a table of incidents is read into."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeAlias

Span: TypeAlias = tuple[int, int]
"""A start and an end, in seconds since 1970."""


@dataclass(frozen=True, slots=True)
class History:
    """The outages of one thing. Times are in hours."""

    outages: Sequence[Span]
    """In order. Incidents that overlap or touch are one."""
    period: Fraction

    @property
    def downtime(self) -> Fraction:
        return Fraction(sum(end - start for start, end in self.outages), 3600)

    @property
    def mttr(self) -> Fraction:
        return self.downtime / len(self.outages)

    @property
    def mttf(self) -> Fraction:
        return (self.period - self.downtime) / len(self.outages)


@dataclass(frozen=True, slots=True)
class Incidents:
    file: str
    components: Mapping[str, Sequence[Span]]
    period: Fraction
    """In hours."""
    is_period_given: bool = True
    unit_column: str = ""
    """The header of a column such as `host`, which shows that a row is about one unit and not a whole service."""
    is_by_unit: bool = False
    """Whether that column names the components."""
    warnings: tuple[str, ...] = ()

    def history(self, components: Iterable[str]) -> History:
        merged: list[Span] = []
        for start, end in sorted(span for name in components for span in self.components[name]):
            if not merged or start > merged[-1][1]:
                merged.append((start, end))
            elif end > merged[-1][1]:
                merged[-1] = merged[-1][0], end
        return History(merged, self.period)

    @property
    def doubts(self) -> list[str]:
        """For whoever takes these as the outages of a whole service."""
        doubt = (
            f"{self.file} has the column {self.unit_column}, so its rows may be failures of single units. "
            "Each is counted as an outage of the whole, which errs towards more downtime."
        )
        return [doubt] if self.unit_column else []
