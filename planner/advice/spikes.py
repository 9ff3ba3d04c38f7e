"""Whether a few samples of a trace set the price. Such a peak is often an error of measurement."""

import heapq
from dataclasses import replace
from decimal import Decimal

from planner.advice.solving import other_outcome
from planner.advice.stages import briefly
from planner.results.outcomes import Found, cost_of, designs, with_designs
from planner.results.plan import Plan
from planner.results.yardstick import has_target
from planner.run import Run
from planner.scenario.changes import capped
from planner.scenario.types import Demand

_MOST_SAMPLES = 5
_LEAST_SAMPLES_FOR_EACH = 100
"""In a shorter trace one sample is over 1% of the time, and nobody is surprised that it counts."""
_WORTH_TELLING = Decimal("1.05")
"""The least ratio of the peak to the other samples, and of the price to that without the peak."""
_SECONDS = 5


def with_spike_warning(chosen: Found, run: Run) -> Found:
    """Plans again with the highest samples lowered to the rest, and warns if that is clearly cheaper."""
    scenario, demand = chosen.scenario, chosen.scenario.demand
    if not (demand and designs(chosen) and has_target(scenario)) or chosen.gap is None:
        return chosen
    count, rest = _spike(demand)
    if not count:
        return chosen
    calmer = replace(scenario, demand=capped(demand, rest))
    calmer = replace(calmer, schedule=None) if isinstance(chosen, Plan) else calmer
    other = other_outcome(calmer, briefly(replace(run, say=lambda _doing: None, advance=lambda *_: None), _SECONDS))
    least_cost = cost_of(chosen) * (1 - Decimal(chosen.gap))
    if not cost_of(other) or least_cost < _WORTH_TELLING * cost_of(other):
        return chosen
    samples, peak = len(demand.trace), demand.levels[-1]
    at_least = "" if chosen.status == other.status == "optimal" else "at least "
    who, them = ("One sample", "it") if count == 1 else (f"{count} samples", "them")
    warning = (
        f"{who} of the {samples:,} in the trace {'sets' if count == 1 else 'set'} the price, which is {at_least}"
        f"{least_cost / cost_of(other) - 1:.0%} higher than without {them}. Sample {demand.trace.index(peak) + 1:,} "
        f"asks for {_amount(peak, demand)}, and the rest for at most {_amount(rest, demand)}. Check that it is real."
    )
    first, *later = designs(chosen)
    return with_designs(chosen, [replace(first, warnings=(warning, *first.warnings)), *later])


def _spike(demand: Demand) -> tuple[int, Decimal]:
    """How many samples stand furthest above all the others, if any stand out; and the highest of those others."""
    most = min(_MOST_SAMPLES, len(demand.trace) // _LEAST_SAMPLES_FOR_EACH)
    top = heapq.nlargest(most + 1, demand.trace)
    ratio, count = max(((top[n - 1] / top[n], n) for n in range(1, most + 1) if top[n]), default=(0, 0))
    return (count, top[count]) if ratio >= _WORTH_TELLING else (0, Decimal(0))


def _amount(level: Decimal, demand: Demand) -> str:
    return f"{float(level):,.9g} {demand.unit}".rstrip()
