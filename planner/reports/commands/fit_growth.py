"""The report on reliability growth."""

import re
from collections.abc import Iterator

from planner.reports import charts, figures
from planner.reports.columns import COUNT, NUMBER, Column
from planner.reports.document import Bullets, Chart, Facts, Report, Section, Table
from planner.results.fits import GrowthResult

_MODEL = (
    "Goel-Okumoto: there is a fixed pool of faults, each as easy to find as the next, the test effort is steady, "
    "and every fix works."
)


def growth_report(result: GrowthResult) -> Report:
    finds, growth, unit = result.finds, result.growth, result.data.unit
    rate = growth.failure_rate if growth else finds.total / finds.duration
    notes = [_MODEL, *result.notes]
    data = {
        "growth": growth is not None,
        "total_faults": growth.total_faults if growth else None,
        "detection_rate": growth.detection_rate if growth else None,
        "found_faults": finds.total,
        "remaining_faults": growth.remaining if growth else None,
        "failure_rate": rate,
        "test_time": finds.duration,
        "time_to_target": result.time_to_target,
        "target_rate": result.target_rate,
        "target_remaining": result.target_remaining,
        "laplace_trend": finds.trend,
        "time_unit": unit or None,
        "notes": notes,
    }
    ends, found = finds.ends.tolist(), finds.counts.cumsum().astype(int).tolist()
    table = Table(
        "growth",
        [Column("time", "Time", NUMBER), Column("found", "Found", COUNT), Column("expected", "Expected", NUMBER)],
        [(end, count, growth.found_by(end) if growth else None) for end, count in zip(ends, found, strict=True)],
    )

    def compose() -> Iterator[Section]:
        yield Section("Figures", [Facts(list(_facts(result, rate))), _chart(result, ends, found)])
        yield Section("Assumptions", [Bullets(notes)])

    return Report(
        "Reliability growth",
        _summary(result),
        data,
        table,
        compose,
        warnings=result.data.warnings,
        inputs=[result.data.file],
    )


def _time(result: GrowthResult, time: float) -> str:
    return f"{figures.number(time)} {_time_unit(result)}"


def _rate(result: GrowthResult, rate: float) -> str:
    return f"{figures.number(rate)} per {re.sub(r'(?<=..)s$', '', _time_unit(result))}"


def _time_unit(result: GrowthResult) -> str:
    return result.data.unit or ("periods" if result.data.by_period else "time units")


def _summary(result: GrowthResult) -> str:
    if result.growth is None or result.time_to_target is None:
        return "The data show no growth: failures come as often late in the test as early, or more often."
    targets = [f"a failure rate of {_rate(result, result.target_rate)}"] if result.target_rate else []
    if (left := result.target_remaining) is not None:
        targets.append(f"{figures.number(left)} remaining {'fault' if left == 1 else 'faults'}")
    goal = figures.listed(targets)
    more = f"Reaching {goal} takes a further {_time(result, result.time_to_target)} of testing."
    return (
        f"Of an estimated {figures.number(result.growth.total_faults)} faults, "
        f"{figures.number(result.growth.remaining, 3)} remain. "
        f"{more if result.time_to_target else f'The target of {goal} is met.'}"
    )


def _facts(result: GrowthResult, rate: float) -> Iterator[tuple[str, str]]:
    yield "Found", f"{figures.counted(result.finds.total, 'fault')} in {_time(result, result.finds.duration)}"
    if result.growth:
        yield "Detection rate of each fault", _rate(result, result.growth.detection_rate)
    yield "Present failure rate" if result.growth else "Mean failure rate", _rate(result, rate)
    yield "Laplace trend (negative is growth)", figures.number(result.finds.trend, 3)


def _chart(result: GrowthResult, ends: list[float], found: list[int]) -> Chart:
    def draw(axes: "charts.Axes") -> None:
        axes.step([0, *ends], [0, *found], where="post", color=charts.GREY, label="found")
        if growth := result.growth:
            last = growth.duration + min(result.time_to_target or 0, growth.duration)
            times = [last * step / 100 for step in range(101)]
            axes.plot(times, [growth.found_by(time) for time in times], color=charts.BLUE, label="expected")
            axes.axhline(growth.total_faults, color=charts.BLUE, linestyle=":", label="estimated total")
        axes.set(xlabel=f"Test time ({_time_unit(result)})", ylabel="Faults")
        charts.legend(axes)

    return Chart("growth", "Faults found so far", draw)
