"""Fault injection: fail named units and zones, or every one and every pair of them, and see what remains."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import combinations_with_replacement
from typing import get_args

from planner.advice.remaining import Remaining
from planner.advice.simulate import built
from planner.results.injection import Effect, Injection, Verdict
from planner.run import Run
from planner.scenario.deployment import Design
from planner.scenario.errors import Fault, InputError
from planner.scenario.nearest import quoted, suggest
from planner.scenario.types import Scenario
from planner.simulation.faults import Case, UnitFault, judge, unit_faults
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
    progress: Callable[[float], None] | None = None,
    run: Run | None = None,
) -> Injection:
    """Fail all that `fail` names at once; or else every combination of up to `depth` faults, by default two."""
    run = run or Run(advance=lambda done, total: progress(done / total) if progress else None)
    design = given_design(scenario) if design is None else design
    layout = built(scenario, design, capped=False)
    singles: list[UnitFault | int] = [*unit_faults(layout), *range(len(layout.domains))]
    notes = []
    if fail:
        cases, depth = [(_named(layout, fail), 1)], None
    else:
        if len(singles) > MOST_FOR_PAIRS and depth != 1:
            problem = f"there are {len(singles):,} distinct faults, and pairs are tried among at most {MOST_FOR_PAIRS}"
            if depth is not None:
                raise InputError(Fault(problem, "Try single faults, or name the ones to combine", "--depth"))
            depth = 1
            notes.append(f"Only single faults were tried: {problem}.")
        depth = depth or 2
        cases = [((fault,), _copies(layout, fault) * _alike(layout, fault)) for fault in singles]
        cases += _pairs(layout, singles) if depth > 1 else ()
    cases.insert(0, ((), 1))
    remaining = Remaining(layout, design)
    effects = []
    warnings: tuple[str, ...] = ()
    for (case, ways), verdict, capacity, loss in zip(cases, *judge(layout, [case for case, _ in cases]), strict=True):
        names = tuple(_name(layout, fault) for fault in case)
        unavailability = 1.0 if verdict == "propagated" else remaining.unavailability(case)
        effects.append(Effect(names, ways, verdict, float(f"{capacity:.12g}"), round(loss, 12), unavailability))
        run.advance(len(effects), len(cases))
        if run.is_over and 1 < len(effects) < len(cases):
            warnings = (f"{run.ending}, so only {len(effects) - 1:,} of {len(cases) - 1:,} cases were tried.",)
            break
    if any(effect.unavailability is None for effect in effects):
        notes.append("Where the availability that remains is not given, this scenario has no exact method for it.")
    if any(group.has_roles for group in layout.groups):
        notes.append("Each verdict is for the state after any take-over has succeeded.")
    shards = tuple(group.shards for group in layout.groups)
    ranked = tuple(sorted(effects[1:], key=_rank))
    return Injection(scenario, design, shards, effects[0], ranked, depth, tuple(notes), warnings)


def _rank(effect: Effect) -> tuple[int, int, float]:
    return len(effect.faults), -get_args(Verdict).index(effect.verdict), -(effect.unavailability or effect.loss)


def _copies(layout: Layout, fault: UnitFault | int) -> int:
    return layout.groups[fault.group].shards if isinstance(fault, UnitFault) else 1


def _alike(layout: Layout, fault: UnitFault | int) -> int:
    return int(layout.groups[fault.group].placed[fault.kind, fault.position]) if isinstance(fault, UnitFault) else 1


def _pairs(layout: Layout, singles: list[UnitFault | int]) -> Iterator[tuple[Case, int]]:
    for first, second in combinations_with_replacement(singles, 2):
        shards, one, other = _copies(layout, first), _alike(layout, first), _alike(layout, second)
        if isinstance(first, UnitFault) and isinstance(second, UnitFault) and first.group == second.group:
            if together := shards * (math.comb(one, 2) if first == second else one * other):
                yield (first, second), together
            if apart := math.comb(shards, 2) * one * other * (1 if first == second else 2):
                yield (first, replace(second, shard=1)), apart
        elif first != second:
            yield (first, second), shards * one * _copies(layout, second) * other


def _name(layout: Layout, fault: UnitFault | int, *, with_class: bool | None = None, with_zone: bool = True) -> str:
    """SUBSYSTEM/CLASS@ZONE, by default without a class that goes without saying; or "zone a"."""
    if not isinstance(fault, UnitFault):
        return layout.domains[fault].name
    group = layout.groups[fault.group]
    name = group.subsystem.name
    if len(group.classes) > 1 if with_class is None else with_class:
        name += f"/{group.classes[fault.kind].name}"
    if with_zone and group.subsystem.spread:
        name += f"@{layout.scenario.zones[group.subsystem.spread[fault.position]].name}"
    return f"{name} in another shard" if fault.shard else name


def _named(layout: Layout, texts: Sequence[str]) -> Case:
    """A name that leaves the class or zone open means the worst: the largest units, outside the zones that fail."""
    meanings: dict[str, list[UnitFault | int]] = {}
    for unit in unit_faults(layout):
        spellings = (_name(layout, unit, with_class=a, with_zone=b) for a in (False, True) for b in (False, True))
        for name in dict.fromkeys(spellings):
            meanings.setdefault(name, []).append(unit)
    for index, domain in enumerate(layout.domains):
        meanings.setdefault(domain.source.name, [index])
        meanings[domain.name] = [index]
    requests, faults = [], []
    for text in map(str.strip, texts):
        name, _, count = (text, "", "1") if text in meanings else text.rpartition(":")
        if name not in meanings:
            name = name if name and count.isdecimal() else text
            problem = f"the design has no unit, zone or region {quoted(name)}"
            faults.append(Fault(problem, suggest(name, meanings), "--fail"))
        elif not (count.isdecimal() and len(count) < 10 and int(count)):
            faults.append(Fault(f"{quoted(count)} is not a number of units", f"Write it like {name}:2", "--fail"))
        else:
            requests.append((name, int(count)))
    down = {
        zone
        for name, _ in requests
        for at in meanings[name]
        if isinstance(at, int)
        for zone in layout.domains[at].zones
    }

    def is_stranded(fault: UnitFault | int) -> bool:
        spread = layout.groups[fault.group].subsystem.spread if isinstance(fault, UnitFault) else ()
        return isinstance(fault, UnitFault) and bool(spread) and spread[fault.position] in down

    taken: Counter[UnitFault | int] = Counter()
    for name, wanted in sorted(requests, key=lambda request: len(meanings[request[0]])):
        for fault in sorted(meanings[name], key=is_stranded):
            taken[fault] += (some := min(wanted, _alike(layout, fault) - taken[fault]))
            wanted -= some
        if wanted:
            there = sum(_alike(layout, fault) for fault in meanings[name])
            faults.append(Fault(f"more of {quoted(name)} are failed than the {there:,} in one shard", key="--fail"))
    if faults:
        raise InputError(faults)
    return tuple(taken.elements())
