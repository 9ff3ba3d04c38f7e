"""The look that all charts share, and their drawing as SVG."""

import io
import os.path
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from planner.reports import figures
from planner.reports.document import Chart, Diagram, Report
from planner.reports.text import one_line, printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes as Axes

# Okabe and Ito's colours, which colour-blind readers can tell apart.
BLUE, ORANGE, GREEN, RED, PURPLE, SKY = PALETTE = ("#0072b2", "#e69f00", "#009e73", "#d55e00", "#cc79a7", "#56b4e9")
GREY = "#6b7280"

_SHARE_FOR_A_LETTER = 0.017
"""Of the width of a chart of bars."""


def label(name: str, most: int = 36) -> str:
    """A user's name, short enough for a chart. Long names often differ only at the end, so the middle goes."""
    name = one_line(name)
    return name if len(name) <= most else f"{name[: most // 2]}…{name[1 - most // 2 :]}"


def labels(names: Sequence[str], most: int = 36) -> list[str]:
    """As `label`, but names that would then look alike are shown from the word in which they differ."""
    alike = defaultdict(set)
    for name in names:
        alike[label(name, most)].add(name)

    def told_apart(name: str) -> str:
        if len(others := alike[label(name, most)]) == 1:
            return label(name, most)
        shared = os.path.commonprefix(list(others))  # noqa: RUF071 - These are names, not paths.
        return label("…" + name[max(shared.rfind(" ") + 1, len(shared) - most // 4) :], most)

    return list(map(told_apart, names))


def bars_height(count: int) -> float:
    """The `height_inches` for so many horizontal bars."""
    return 1.2 + 0.25 * max(count, 2)


def draw_bars(
    axes: "Axes",
    names: Sequence[str],
    values: Sequence[float],
    texts: Sequence[str],
    colours: str | Sequence[str] = BLUE,
) -> None:
    """Horizontal bars from the top down, each with its name before it and its text after it."""
    bars = axes.barh(range(len(names)), values, color=colours, height=0.7)
    axes.bar_label(bars, list(texts), padding=4)
    axes.set_yticks(range(len(names)), labels(names))
    axes.set_ylim(len(names) - 0.4, -0.6)
    axes.tick_params(axis="y", length=0)
    axes.grid(visible=False)  # Its lines would run through the texts, which give every value anyway.
    axes.margins(x=0.25)


def mark_limit(axes: "Axes", at: float, name: str) -> None:
    """A dashed line across the bars. The text of a bar that ends just short of it is moved past it."""
    from matplotlib.text import Annotation

    axes.axvline(at, color="black", linestyle="--", linewidth=1, label=name)
    longest = max(axes.get_xlim()[1], at)
    for text in axes.texts:
        if (
            isinstance(text, Annotation)
            and at - _SHARE_FOR_A_LETTER * (len(text.get_text()) + 1) * longest < text.xy[0] < at
        ):
            text.xy = (at, text.xy[1])
    legend(axes)


def legend(axes: "Axes", columns: int = 3) -> None:
    """Below the plot, where no line can run through it."""
    axes.figure.legend(loc="outside lower center", ncols=columns)


def drawings(report: Report, only: str | None = None) -> Mapping[str, str]:
    """The SVG of each chart by name, but for those that there was no time for."""
    for chart in report.charts:
        if chart.name in report.drawn or only not in (None, chart.name):
            continue
        if isinstance(chart, Diagram):
            report.drawn[chart.name] = chart.svg()
        elif not report.run.is_over:
            report.drawn[chart.name] = svg(chart)
    return report.drawn


def left_out(chart: Chart) -> str:
    return f"Time ran out before this chart was drawn: {chart.title}."


def svg(chart: Chart) -> str:
    """The same bytes on every run, whatever the user's own matplotlib settings."""
    from matplotlib.figure import Figure

    from planner.reports.chart_style import own_settings

    with own_settings(PALETTE, GREY):
        figure = Figure(figsize=(chart.width_inches, chart.height_inches), layout="constrained")
        figure.suptitle(label(chart.title, 80), x=0.01, horizontalalignment="left")
        chart.draw(figure.add_subplot())
        for axes in figure.axes:
            _write_ticks_plainly(axes)
        drawn = io.BytesIO()
        figure.savefig(drawn, format="svg", metadata={"Date": None, "Creator": None})
    return printable(drawn.getvalue().decode())


def _write_ticks_plainly(axes: "Axes") -> None:
    """Logarithmic axes label their ticks in mathtext, which is switched off."""
    from matplotlib.ticker import FuncFormatter, LogFormatter

    def plainly(original: LogFormatter) -> FuncFormatter:
        def tick(value: float, position: int | None) -> str:
            original.set_locs([])
            return figures.number(value) if original(value, position) else ""

        return FuncFormatter(tick)

    for axis in (axes.xaxis, axes.yaxis):
        if isinstance(major := axis.get_major_formatter(), LogFormatter):
            axis.set_major_formatter(plainly(major))
        if isinstance(minor := axis.get_minor_formatter(), LogFormatter):
            axis.set_minor_formatter(plainly(minor))
