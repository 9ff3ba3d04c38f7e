"""The figures of designs at every draw of the unknowns."""

from collections.abc import Collection, Hashable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from planner.arrays import Floats
from planner.features import meaning
from planner.results.uncertainty import TargetKind
from planner.rules.cut_overs import has_cut_overs
from planner.rules.dealing import layouts
from planner.rules.durability import loss_per_year
from planner.rules.gates import has_sum
from planner.rules.modules import Module, Network, subsystems_of
from planner.rules.placement import pinned
from planner.rules.pooling import shard_count
from planner.scenario.deployment import Design
from planner.scenario.types import Gate, Scenario
from planner.system.availability import System
from planner.system.cut_overs import CutOverNetwork
from planner.system.evaluate import SMALLEST_FIGURE
from planner.system.guesses.batch import Batch, Workspace
from planner.system.guesses.demand import guessed_demand
from planner.system.guesses.draws import REPLICATES, Draws, Stream, power_of_two
from planner.system.guesses.memo import Memo
from planner.system.guesses.shard import DrawnShard
from planner.system.guesses.unknowns import Scores, demand_at, sites_at, subsystem_at
from planner.system.service import Service, least
from planner.system.structure import serve
from planner.system.zone_states import Alike, count_states

_MEMO_BYTES = 120_000_000
_CELLS_IN_A_BATCH = 1 << 20
_STATES_LISTED_WHOLE = 16
_MOST_STATES = 1 << 14
_NEGLIGIBLE_STATE = 1e-6
"""Of the smallest figure that matters. A state of the zones that is less likely counts as an outage."""
_SCORE_FOR_STATES = 1.5
"""The states are chosen with the zones this much worse than their medians."""
_ROUNDING = 1e-13
_MOST_MOMENTS = 32
_SCORES_OF_DEMAND = (-5.0, -1.0, -0.5, 0.0, 0.5, 0.9, 1.3, 1.65, 2.0, 2.5, 3.2, 5.0)
_WORK_OF_A_CALL = 100_000


class Target(NamedTuple):
    """A figure that is judged: the unavailability of a gate, or the loss of data in a subsystem."""

    kind: TargetKind
    name: str
    part: Gate | int
    allowance: Fraction | None


def targets_of(scenario: Scenario) -> list[Target]:
    """The whole system comes first, whether or not it has a target."""
    stores = ((at, each) for at, each in enumerate(scenario.subsystems) if each.durability is not None)
    return [
        Target("system", "", scenario.structure, scenario.goal.allowance),
        *(Target("journey", each.name, each.needs, each.allowance) for each in scenario.journeys),
        *(Target("durability", each.name, at, each.durability) for at, each in stores),
    ]


def ratios(targets: Sequence[Target], figures: Floats) -> Floats:
    """Each figure that has an allowance, as a share of it. One that is on the line is not rounded over it."""
    judged = [(at, float(each.allowance)) for at, each in enumerate(targets) if each.allowance is not None]
    lines = np.array([max(line * (1 + 10 * _ROUNDING), SMALLEST_FIGURE) for _, line in judged])
    return np.asarray(figures[[at for at, _ in judged]] / lines[:, None])


class Model:
    """What does not depend on the draws: the targets, and the states of the zones that each design needs."""

    def __init__(self, space: Workspace, targets: Sequence[Target], smallest: float) -> None:
        """Figures below `smallest` need not be told apart."""
        self.space, self.targets, self.demand = space, targets, guessed_demand(space.scenario)
        self.scales = meaning.scales(*space.scenario.subsystems)
        self.factor = self.demand.factor if self.demand and self.scales else None
        """Where counts follow a demand that is a guess, each of a few values of it has a system of its own."""
        self.demand = None if self.scales else self.demand
        widest = self.demand.widest if self.demand else space.scenario
        self._whole = System(sites_at(widest, lambda _unknown: _SCORE_FOR_STATES))
        self._is_plan_wide = meaning.is_plan_wide(widest)
        self._cut_off = smallest * _NEGLIGIBLE_STATE
        self._systems: dict[Hashable, System] = {}

    def system(self, gate: Gate, design: Design, score: float = 0.0) -> tuple[System, Hashable]:
        """And a key that is the same wherever a deployment has the same service."""
        judge, wide = self._whole.judging(gate), design if self._is_plan_wide else None
        is_small = count_states(judge.each_zone) <= _STATES_LISTED_WHOLE
        groups: tuple[Alike, ...] = tuple(judge.each_zone if is_small else judge.alike(design))
        if judge.scenario.pools:
            wide, self._systems[judge, groups, design] = design, judge.with_states_for(design)
        if (key := (judge, groups, wide)) not in self._systems:
            own = judge.changed(pinned(judge.scenario, design))
            states = own.likely_states(groups, 0.0 if is_small else self._cut_off, _MOST_STATES)
            self._systems[key] = System(own.scenario, states, judge.workload)
        if not self.scales:
            return self._systems[key], (groups, wide, judge if has_cut_overs(gate) else has_sum(gate))
        if (scaled := (judge, design, score)) not in self._systems:
            fixed = self._systems[key]
            own = System(demand_at(fixed.scenario, lambda _factor: score), fixed.states, pools=fixed.pools)
            self._systems[scaled] = own.for_design(meaning.at_the_peak(own.scenario, design), _MOST_MOMENTS)
        return self._systems[scaled], scaled

    def measured(self, design: Design) -> tuple[float, int]:
        """The work of one draw of a design, and how many draws fit into a batch."""
        probe, before = Sample(self, Draws([], REPLICATES, 0, Stream.JUDGING), 1), self.space.work
        probe.figures_in(probe.batches[0], design)
        work = self.space.work - before
        # Each batch goes over every count of a scaler anew, so batches are larger there.
        cells, systems = _CELLS_IN_A_BATCH * (1 + 3 * self.scales), len(_SCORES_OF_DEMAND) // 2 if self.factor else 1
        return max(work, 1) * systems, power_of_two(cells / probe.widest, 1, _CELLS_IN_A_BATCH)


class Sample:
    """Remembers the parts of the designs that it has seen, so that one which differs a little costs little."""

    def __init__(self, model: Model, draws: Draws, batch_size: int, *, is_for_one_design: bool = False) -> None:
        self.model, self.draws, self._space = model, draws, model.space
        self._memo, step = Memo(_MEMO_BYTES // (4 if is_for_one_design else 1)), min(batch_size, draws.count)
        self.batches = [
            Batch(model.space, self._memo, draws, slice(at, at + step)) for at in range(0, draws.count, step)
        ]
        self.widest = 1
        """The most cells that any array has had for one draw."""

    def figures(self, design: Design, only: Collection[int] | None = None) -> Floats:
        """[target, draw]. With `only`, a lower bound: what those subsystems lose where nothing covers for them."""
        return np.concatenate([self.figures_in(batch, design, only) for batch in self.batches], axis=1)

    def figures_in(self, batch: Batch, design: Design, only: Collection[int] | None = None) -> Floats:
        figures = np.zeros((len(self.model.targets), batch.size))
        for row, target in zip(figures, self.model.targets, strict=True):
            if isinstance(target.part, Gate):
                row[:] = self._unavailability(batch, design, target.part, only)
            elif only is None or target.part in only:
                row[:] = self._loss_of_data(batch, target.part, design)
        return figures

    def _unavailability(self, batch: Batch, design: Design, gate: Gate, only: Collection[int] | None) -> Floats | float:
        """Between two values of the demand that have a system, the worse counts."""
        if self.model.factor is None:
            return _Pass(self, self._memo, batch, design, gate).unavailability(only)
        above, found = (
            np.searchsorted(_SCORES_OF_DEMAND[1:-1], batch.scores(self.model.factor)) + 1,
            np.zeros(batch.size),
        )
        for at in {*above.tolist(), *(above - 1).tolist()}:
            figures = _Pass(self, self._memo, batch, design, gate, _SCORES_OF_DEMAND[at]).unavailability(only)
            found = np.maximum(found, figures * ((above == at) | (above == at + 1)))
        return found

    def _loss_of_data(self, batch: Batch, index: int, design: Design) -> Floats:
        scenario, deployment = pinned(self._space.scenario, design), design[index]
        built = deployment.built(scenario.subsystems[index])
        used = [(unit, count) for unit, count in zip(built.hardware, deployment.counts, strict=True) if count]
        if not used:
            return np.zeros(batch.size)
        # A store has one class. Its catalogue may have thousands, which need not be drawn.
        ((unit, count),), key = (
            used,
            (index, deployment._replace(placed=None) if scenario is self._space.scenario else design),
        )
        store, own = replace(built, hardware=(unit,), placed=None), deployment.for_built((count,))

        def loss(score: Scores) -> list[float]:
            return [loss_per_year(scenario, subsystem_at(store, score), own)]

        return self._memo.get(
            (batch.start, key), lambda: batch.between_nodes(key, unit.reliability.unknowns, loss)
        ).ravel()


class _Pass:
    """One gate of one design, in one batch. A service is [level, state × draw], as gates take only two axes."""

    def __init__(
        self, sample: Sample, memo: Memo, batch: Batch, design: Design, gate: Gate, score: float = 0.0
    ) -> None:
        self._sample, self._memo, self._batch, self._design = sample, memo, batch, design
        self._system, self._kind = sample.model.system(gate, design, score)

    def unavailability(self, only: Collection[int] | None) -> Floats | float:
        system, batch, demand = self._system, self._batch, self._sample.model.demand
        blocks = [
            each
            for each in system.blocks
            if only is None or (set(subsystems_of(each)).issubset(only) and not system.pools)
        ]
        if not blocks:
            return 0.0
        whole, states = self._in_series(blocks, is_kept=False), system.states
        weights = demand.weights(whole.levels, batch) if demand else system.weights(whole.levels)
        chances = self._memo.get((batch.start, self._kind), lambda: states.chances(batch.failure))
        short = self._spend(whole, 1).short.reshape(len(whole.levels), -1, batch.size)
        if system.moments:
            lost = ((np.einsum("lsd,ls->sd", short, weights[:-1]) + weights[-1][:, None]) * chances).sum(axis=0)
            chances = chances / sum(float(each.unavailability) for each in system.moments.chances)
        else:
            lost = (weights[:-1] * np.einsum("lsd,sd->ld", short, chances)).sum(axis=0) + weights[-1]
        if not states.is_complete:
            left_out = 1 - chances.sum(axis=0)
            lost += np.where(left_out > _ROUNDING, left_out, min(states.dropped, _ROUNDING))
        return np.asarray(np.minimum(lost, 1))

    def _in_series(self, modules: Sequence[Module], *, is_kept: bool = True) -> Service:
        """In a balanced tree, of which a change to one subsystem leaves all but one path as it was."""
        if len(modules) == 1:
            return self._module(modules[0])

        def joined() -> Service:
            middle = len(modules) // 2
            return self._spend(least(self._in_series(modules[:middle]), self._in_series(modules[middle:])), 5)

        return self._memo.get(self._key(modules), joined) if is_kept else joined()

    def _module(self, module: Module) -> Service:
        if isinstance(module, int):
            service = (
                self._hosted[module]
                if self._system.pools
                else self._memo.get(self._key([module]), lambda: self._subsystem(module))
            )
            return Service(service.levels, service.short.reshape(len(service.levels), -1))
        if module.gate.kind == "all" and module.gate.members == tuple(range(len(module.members))):
            return self._in_series(module.members)
        return self._memo.get(self._key([module]), lambda: self._network(module))

    def _network(self, network: Network) -> Service:
        members = [self._module(member) for member in network.members]
        whole = serve(replace(network, members=tuple(range(len(members)))), members, self._system.workload.peak)
        steps = len(members) + (len(network.diagram.variable) if network.repeated else 0)
        if isinstance(network, CutOverNetwork):
            cases = len(network.thresholds.rows(whole.levels).share) // len(whole.levels)
            steps = cases * (len(network.short.variable) + 3 * sum(map(len, network.views)))
        elif has_sum(network.gate):
            steps *= max(len(member.levels) for member in members)
            for member in network.repeated:
                steps *= len(members[member].levels) + 1
        return self._spend(whole, 4 * steps)

    def _subsystem(self, index: int) -> Service:
        system, batch, demand = self._system, self._batch, self._sample.model.demand
        scenario = system.scenario
        deployment = meaning.settled(scenario, scenario.subsystems[index], self._design[index])
        built, counts = deployment.built(scenario.subsystems[index]), deployment.counts
        service = system.in_views(built, counts, partial(DrawnShard, scenario, batch=batch, demand=demand), {})
        ways = len(layouts(built, counts, shard_count(scenario, built, counts)))
        self._spend(
            service,
            6 * ways * (1 + len(built.spread) * bool(meaning.most_out(built))) * (1 + len(meaning.dependencies(built))),
        )
        return demand.seen(service, batch) if demand else service

    @cached_property
    def _hosted(self) -> Sequence[Service]:
        return self._system.as_if_independent(list(map(self._subsystem, range(len(self._design)))))

    def _key(self, modules: Sequence[Module]) -> Hashable:
        def parts() -> Iterator[Hashable]:
            for module in modules:
                yield module if isinstance(module, int) else id(module)
                yield from (self._design[index] for index in subsystems_of(module))

        return self._batch.start, self._kind, *parts()

    def _spend(self, service: Service, operations: int) -> Service:
        batch = self._batch
        batch.space.run.check()
        batch.space.work += operations * service.short.size
        batch.space.fixed_work += _WORK_OF_A_CALL
        self._sample.widest = max(self._sample.widest, service.short.size // batch.size)
        return service
