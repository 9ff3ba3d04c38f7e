"""Fault injection: fail named units and zones, or every one and every pair of them, and see what remains."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations_with_replacement
from typing import get_args

from planner.advice.remaining import Remaining
from planner.advice.simulate import built
from planner.results.injection import Effect, Injection, Verdict
from planner.run import Run
from planner.scenario.deployment import Design
from planner.scenario.errors import Fault, InputError
from planner.scenario.types import Scenario
from planner.simulation import assumptions
from planner.simulation.fault_names import alike, name_of, named_case
from planner.simulation.faults import AnyFault, Case, UnitFault, host_faults, judge, unit_faults
from planner.simulation.layout import Layout
from planner.system.evaluate import given_design

MOST_FOR_PAIRS = 200
"""Distinct single faults. Their pairs grow as the square."""


def inject(
    scenario: Scenario,
    design: Design | None = None,
    *,
    fail: Sequence[str] = (),
    depth: int | None = None,
    run: Run | None = None,
) -> Injection:
    """Fail all that `fail` names at once; or else every combination of up to `depth` faults, by default two."""
    run, design = run or Run(), given_design(scenario) if design is None else design
    layout = built(scenario, design, capped=False)
    singles: list[AnyFault] = [*unit_faults(layout), *host_faults(layout), *range(len(layout.domains))]
    notes = []
    if fail:
        cases, depth = [(named_case(layout, fail), 1)], None
    else:
        if len(singles) > MOST_FOR_PAIRS and depth != 1:
            problem = f"there are {len(singles):,} distinct faults, and pairs are tried among at most {MOST_FOR_PAIRS}"
            if depth is not None:
                raise InputError(Fault(problem, "Try single faults, or name the ones to combine", "--depth"))
            depth = 1
            notes.append(f"Only single faults were tried: {problem}.")
        depth = depth or 2
        cases = [((fault,), _copies(layout, fault) * alike(layout, fault)) for fault in singles]
        cases += _pairs(layout, singles) if depth > 1 else ()
    remaining = Remaining(layout, design)
    most = 1 if remaining.is_slow and depth == 2 else math.inf
    intact, *effects = _effects(layout, [((), 1), *cases], remaining, most, run)
    if most == 1:
        notes.append("With so many zones, the availability that remains after a pair is given only for `--fail`.")
    warnings = []
    if any(effect.unavailability is None and len(effect.faults) <= most for effect in (intact, *effects)):
        if run.is_over:
            warnings.append(f"{run.ending}, so some cases have their verdict but not the availability that remains.")
        else:
            notes.append("Where the availability that remains is not given, this scenario has no exact method for it.")
    notes += assumptions.of_injection(layout)
    shards = tuple(group.shards for group in layout.groups)
    return Injection(
        scenario, design, shards, intact, tuple(sorted(effects, key=_rank)), depth, (*notes,), (*warnings,)
    )


def _effects(
    layout: Layout, cases: Sequence[tuple[Case, int]], remaining: Remaining, most: float, run: Run
) -> Iterator[Effect]:
    """What remains is worked out for up to `most` faults. Every case gets its verdict, even if the run is over."""
    judged = judge(layout, [case for case, _ in cases])
    for at, ((case, ways), verdict) in enumerate(zip(cases, judged.verdicts, strict=True)):
        is_out, is_wanted = verdict == "propagated", len(case) <= most and (at <= 1 or not run.is_over)
        yield Effect(
            faults=tuple(name_of(layout, fault) for fault in case),
            ways=ways,
            verdict=verdict,
            capacity=float(f"{judged.capacity[at]:.12g}"),
            loss=round(float(judged.loss[at]), 12),
            unavailability=1.0 if is_out else remaining.unavailability(case) if is_wanted else None,
            journeys={name: round(float(loss[at]), 12) for name, loss in judged.journeys.items()},
        )
        run.advance(at + 1, len(cases))


def _rank(effect: Effect) -> tuple[int, int, float]:
    return len(effect.faults), -get_args(Verdict).index(effect.verdict), -(effect.unavailability or effect.loss)


def _copies(layout: Layout, fault: AnyFault) -> int:
    """How many shards the fault's shard stands for."""
    return int(layout.groups[fault.group].placement.shards[fault.shard]) if isinstance(fault, UnitFault) else 1


def _pairs(layout: Layout, singles: list[AnyFault]) -> Iterator[tuple[Case, int]]:
    for first, second in combinations_with_replacement(singles, 2):
        shards, one, other = _copies(layout, first), alike(layout, first), alike(layout, second)
        if isinstance(first, UnitFault) and isinstance(second, UnitFault) and first.cohort == second.cohort:
            if together := shards * (math.comb(one, 2) if first == second else one * other):
                yield (first, second), together
            if apart := math.comb(shards, 2) * one * other * (1 if first == second else 2):
                yield (first, replace(second, shard=second.shard + layout.groups[first.group].placement.cohorts)), apart
        elif first != second:
            yield (first, second), shards * one * _copies(layout, second) * other
