"""How simulated figures, and the effort behind them, are worded."""

from collections.abc import Callable

from planner.reports import figures
from planner.results.simulation import Effort, Estimate


def interval(estimate: Estimate, show: Callable[[float], str]) -> str:
    return f"{show(estimate.low)} to {show(estimate.high)}"


def with_interval(estimate: Estimate, show: Callable[[float], str]) -> str:
    if not estimate.observed:
        return f"at most {show(estimate.high)} (never seen)"
    return f"{show(estimate.mean)} (95% interval {interval(estimate, show)})"


def effort_data(effort: Effort) -> dict[str, object]:
    return {
        "engine": effort.engine,
        "importance_sampling": effort.importance_sampling,
        "samples": effort.samples,
        "events": effort.events,
        "stopped_by": effort.stopped_by,
    }


def effort_sentence(effort: Effort, precision: float | None) -> str:
    """With no precision, the aim was to settle which side of a limit the figure is on."""
    if effort.engine == "states":
        work = f"{figures.counted(effort.samples, 'state')} sampled"
    else:
        work = (
            f"{figures.counted(effort.samples, 'run')} through time, holding {figures.counted(effort.events, 'event')}"
        )
    if effort.importance_sampling:
        work += ", with importance sampling"
    if effort.stopped_by == "samples":
        return f"It rests on {work}, and stopped at that fixed number of samples."
    if effort.stopped_by == "interrupted":
        return f"It rests on {work}, and was stopped early."
    aim = "narrow enough to decide" if precision is None else f"within ±{figures.percent(precision)}"
    return f"It rests on {work}, and stopped once the interval was {aim}."
