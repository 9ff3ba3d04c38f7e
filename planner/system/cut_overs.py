"""A structure with `failover` gates, by the formula in `rules.cut_overs`.

The structure becomes one decision diagram over its independent modules, each seen in a few views. What is short in one
view is short in every later one, so a module is a chain of variables: short in the first view, else in the second, ….
"""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial
from itertools import accumulate, pairwise
from typing import TypeAlias

import numpy as np

from planner.reliability.decision_diagram import FALSE, Builder, Diagram, DiagramTooLargeError, probability
from planner.rules.cut_overs import NOW, View, has_cut_overs, is_cut_over, is_unordered, terms
from planner.rules.gates import MOST_DIAGRAM_NODES, gates_in, is_sum, least_short, mentions, too_entangled
from planner.rules.modules import Network, module_of
from planner.scenario.errors import Fault, UnsupportedError
from planner.scenario.types import Gate
from planner.system.arithmetic import Array
from planner.system.moments import Moments
from planner.system.service import Levels, Service, common_levels
from planner.system.thresholds import Thresholds
from planner.system.workload import Workload

Part: TypeAlias = Gate | int

_MOST_CELLS = 1 << 16
"""Worked on at once, so that they stay in the processor's cache."""


@dataclass(frozen=True)
class CutOverNetwork(Network):
    """Each member's last axis holds the zone states once for each of its views. The result holds them once."""

    views: tuple[tuple[View, ...], ...]
    """For each member, by rising window."""
    coins: Mapping[Gate, tuple[Fraction, ...]] = field(compare=False)
    """For each `failover`, the chances of its terms, added up."""
    short: Diagram
    thresholds: Thresholds
    moments: Moments | None

    def combine(self, members: Sequence[Service]) -> Service:
        """What the structure serves."""
        levels = common_levels(members)
        rows = self.thresholds.rows(levels)
        padded = [Service(levels, member.at(levels)).padded() for member in members]
        tables = [np.split(table, len(views), axis=1) for table, views in zip(padded, self.views, strict=True)]
        if self.moments:
            tables = [
                list(map(partial(_in_moments, self.moments, levels), *pair))
                for pair in zip(self.views, tables, strict=True)
            ]
        short = np.zeros((len(levels), tables[0][0].shape[1]))
        now = [table[views.index(NOW) if NOW in views else 0] for table, views in zip(tables, self.views, strict=True)]
        credited = [self._is_credited(gate, now) for gate in self.coins]
        step = max(_MOST_CELLS // short.shape[1], 1)
        for own in (slice(start, start + step) for start in range(0, len(rows.share), step)):
            chances: list[Array] = []
            for views, table in zip(self.views, tables, strict=True):
                chances += _chain(
                    _nested(views, [each[rows.level[v][own]] for v, each in zip(views, table, strict=True)])
                )
            level = rows.level[NOW][own]
            for counts, coin in zip(credited, self.coins.values(), strict=True):
                chances += _chain([float(chance) * counts[level, None] for chance in coin])
            weighted = probability(self.short, chances) * rows.share[own, None]
            starts = np.flatnonzero(np.diff(level, prepend=-1))
            short[level[starts]] += np.add.reduceat(weighted, starts)
        return Service(levels, np.minimum(short, 1))

    def _is_credited(self, gate: Gate, members: Sequence[Array]) -> Array:
        """By level: whether the gate's standby counts. On a curve, only where its primary can serve."""

        def can_serve(part: Part) -> Array:
            if isinstance(part, int):
                return np.asarray(members[part].min(axis=1) < 1)
            return np.asarray(sum(~can_serve(member) for member in part.members) < least_short(part))

        return can_serve(gate.members[0]) | (not (gate.time and is_unordered(self.thresholds.workload.demand)))


def _in_moments(moments: Moments, levels: Levels, view: View, short: Array) -> Array:
    """Where counts change too, a primary is sure to have been short all along only if it has been down."""
    if view.window <= 0:
        return np.concatenate([short[:1].repeat(len(levels), axis=0), short[-1:]]) if view.window else short
    level = moments.highest_lately(levels)
    by_moment = short.reshape(len(short), moments.repeats, len(moments), -1)
    return np.take_along_axis(by_moment, level[:, None, :, None], axis=0).reshape(short.shape)


def cut_over_network(gate: Gate, workload: Workload, moments: Moments | None = None) -> CutOverNetwork:
    """For a gate with a `failover` in it."""
    members: dict[Part, int] = {}
    top = _over_modules(gate, Counter(gate.subsystems()), Counter(gates_in(gate)), members)
    seen: list[set[View]] = [set() for _ in members]
    coins = {
        each: tuple(accumulate(term.chance for term in terms(each))) for each in gates_in(top) if is_cut_over(each)
    }

    def note(member: int, view: View) -> int:
        seen[member].add(view)
        return FALSE

    builder = Builder(MOST_DIAGRAM_NODES)
    _Formula(builder, note, lambda _gate, _term: FALSE).short(top, NOW)
    views = tuple(tuple(sorted(each)) for each in seen)
    first = [0, *accumulate(map(len, [*views, *coins.values()]))]

    def up_to(chain: int, link: int) -> int:
        return builder.any_of(builder.variable(first[chain] + each) for each in range(link + 1))

    formula = _Formula(
        builder,
        lambda member, view: up_to(member, views[member].index(view)),
        lambda each, term: up_to(len(views) + list(coins).index(each), term),
    )
    try:
        short = builder.export(formula.short(top, NOW))
    except DiagramTooLargeError:
        raise too_entangled() from None
    thresholds = Thresholds(
        Workload(None, "uptime") if moments else workload, sorted({NOW, *(view for each in views for view in each)})
    )
    return CutOverNetwork(top, tuple(map(module_of, members)), views, coins, short, thresholds, moments)


@dataclass(frozen=True)
class _Formula:
    builder: Builder
    member_is_short: Callable[[int, View], int]
    term_or_earlier: Callable[[Gate, int], int]

    def short(self, part: Part, view: View) -> int:
        builder = self.builder
        if isinstance(part, int):
            return self.member_is_short(part, view)
        if not is_cut_over(part):
            return builder.at_least(least_short(part), [self.short(member, view) for member in part.members])
        primary, standby = part.members
        if view.window < 0:
            fails = builder.negate(self.term_or_earlier(part, len(terms(part)) - 1))
            return builder.all_of([self.short(primary, view), builder.any_of([self.short(standby, view), fails])])
        covered = []
        for at, term in enumerate(terms(part)):
            # To serve throughout a window, the cut-over must have been done when the window began.
            lasting = View(term.primary.window - view.window) if view.window else term.primary
            touched = View(term.standby.window + view.window)
            applies = builder.xor([self.term_or_earlier(part, at), self.term_or_earlier(part, at - 1)])
            serves = builder.negate(self.short(standby, touched))
            covered.append(builder.all_of([applies, self.short(primary, lasting), serves]))
        return builder.all_of([self.short(primary, view), builder.negate(builder.any_of(covered))])


def _over_modules(gate: Gate, named: Counter[int], repeats: Counter[Gate], members: dict[Part, int]) -> Gate:
    """The gate over the largest parts that have no `failover` and share no subsystem with another."""

    def is_module(part: Part) -> bool:
        if isinstance(part, int):
            return True
        own = Counter(mentions(part))
        return not has_cut_overs(part) and all(named[at] == count * repeats[part] for at, count in own.items())

    def is_private(part: Part) -> bool:
        return is_module(part) and (named[part] if isinstance(part, int) else repeats[part]) == 1

    if is_sum(gate):
        problem = "no exact method: a `failover` gate beside a `sum` whose subsystems are also used elsewhere"
        raise UnsupportedError(Fault(problem, "Run `planner simulate`", "structure"))
    parts = list(gate.members)
    if gate.kind in ("all", "any") and len(private := [part for part in parts if is_private(part)]) > 1:
        parts = [part for part in parts if not is_private(part)]
        repeats = repeats + Counter([merged := Gate(gate.kind, tuple(private))])
        parts.append(merged)
    rewritten = tuple(
        members.setdefault(part, len(members))
        if isinstance(part, int) or is_module(part)
        else _over_modules(part, named, repeats, members)
        for part in parts
    )
    return replace(gate, members=rewritten)


def _nested(views: Sequence[View], chances: list[Array]) -> list[Array]:
    """Rounding and take-overs must not make anything likelier to be short throughout a window than at its end."""
    for at in range(len(views) - 2, -1, -1):
        if views[at].window < 0:
            chances[at] = np.minimum(chances[at], chances[at + 1])
    return list(accumulate(chances, np.maximum))


def _chain(rising: list[Array]) -> list[Array]:
    """The chance of each of these nested events, if the one before it has not happened."""
    later = pairwise(rising)
    return [rising[0], *((chance - before) / np.maximum(1 - before, 1e-300) for before, chance in later)]
