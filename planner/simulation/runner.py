"""Runs a sampler until its figures are precise enough or its work is spent.

Work is cut into numbered tasks, each with a random stream of its own, and results are added up in the order of the
numbers. So neither the number of workers nor their speed can change a result.
"""

import math
import sys
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import dataclass, field
from functools import partial, reduce
from itertools import count, takewhile
from operator import add

import numpy as np

from planner.results.simulation import Effort, Engine, Stop
from planner.run import Run
from planner.simulation.arrays import Floats
from planner.simulation.proposal import Proposal, defensive_proposal, learnt_proposal
from planner.simulation.sampler import Sampler
from planner.simulation.tally import Tally, tally_of
from planner.simulation.workers import Workers

_TASK_SECONDS = 0.2
_PILOT_SECONDS = 0.03
_QUICK_SECONDS = 2.0
"""If plain sampling would finish within this, importance sampling is not tried."""
_LEARNING_ROUNDS = 4
_ENOUGH_TO_LEARN_FROM = 300
_FEWEST_IN_A_PILOT = 4000
_FEWEST_HITS = 30
_FEWEST_SAMPLES = 200


@dataclass(frozen=True)
class Settings:
    seed: int = 0
    precision: float = 0.02
    """Stop once the 95% interval is within this share of the estimate."""
    samples: int | None = None
    """Take exactly so many, however precise that is."""
    seconds: float = 16.0
    """Of work on one typical core, as `Sampler.seconds` counts it."""
    workers: Workers = field(default_factory=lambda: Workers(1))
    run: Run = field(default_factory=Run)
    """Is told of progress. Once it is over, sampling stops with what it has."""


@dataclass(frozen=True)
class Totals:
    tally: Tally
    histogram: Floats
    biased: bool
    seen: tuple[Floats, ...] = ()
    """While learning: how much of the first figure fell to each stratum of each choice."""

    def __add__(self, other: "Totals") -> "Totals":
        seen = tuple(map(add, self.seen, other.seen))
        return Totals(self.tally + other.tally, self.histogram + other.histogram, self.biased, seen)


Remaining = Callable[[Totals], float]
"""How many times the present samples it would take to finish: at most 1 when done, infinite if unknown."""


def run(
    sampler: Sampler, engine: Engine, remaining: Remaining, settings: Settings, *, plain_first: bool
) -> tuple[Totals, Effort]:
    """`plain_first` prefers plain sampling where it is quick. Set it only if no unseen rare event can dominate."""
    proposal, spent = _choose(sampler, remaining, settings, plain_first)
    biased = proposal is not None
    most = settings.samples or max(_samples_in(sampler, settings.seconds - spent, biased), _FEWEST_HITS)
    totals: Totals | None = None
    more = math.inf
    work = partial(_work, sampler, proposal, (settings.seed, 0))
    with closing(settings.workers.map(work, _tasks(sampler, most, biased), settings.run)) as results:
        for result in results:
            totals = totals + result if totals else result
            more = math.inf if settings.samples or totals.tally.samples < _FEWEST_SAMPLES else remaining(totals)
            if more <= 1:
                break
            settings.run.advance(max(totals.tally.samples / most, 1 / more), 1)
    # A run that is already over still gets a first batch, since there must be an estimate.
    totals = totals or work(next(_tasks(sampler, most, biased)))
    tally = totals.tally
    stopped_by: Stop = "precision" if more <= 1 else "samples" if tally.samples >= most else "interrupted"
    spent += _seconds_for(sampler, tally.samples, biased)
    return totals, Effort(engine, biased, tally.samples, tally.events, stopped_by, spent)


def plainly(sampler: Sampler, settings: Settings) -> Totals:
    """`settings.samples` of them with no importance sampling, or as many as there is time for."""
    tasks = _tasks(sampler, settings.samples or 1, False)
    in_time = takewhile(lambda task: not (task[0] and settings.run.is_over), tasks)
    return reduce(add, (_work(sampler, None, (settings.seed, 0), task) for task in in_time))


def _choose(
    sampler: Sampler, remaining: Remaining, settings: Settings, plain_first: bool
) -> tuple[Proposal | None, float]:
    """The proposal that promises to finish soonest, if any does; and the work that finding it took."""

    def seconds_needed(totals: Totals) -> float:
        if totals.tally.effective_samples(0) < _FEWEST_HITS:
            return math.inf
        return _seconds_for(sampler, totals.tally.samples, totals.biased) * remaining(totals)

    modest = sys.maxsize if settings.samples is None else max(settings.samples, _FEWEST_IN_A_PILOT)
    size = min(max(_samples_in(sampler, _PILOT_SECONDS, False), sampler.batch_size(False)), modest)
    plain = _work(sampler, None, (settings.seed, 1), (0, size))
    spent = _seconds_for(sampler, size, False)
    if plain_first and seconds_needed(plain) <= _QUICK_SECONDS:
        return None, spent
    proposal, learnt = defensive_proposal(sampler.choices), None
    most = min(max(_samples_in(sampler, settings.seconds / 20, True), 1), modest)
    size = min(max(_samples_in(sampler, _PILOT_SECONDS, True), _FEWEST_IN_A_PILOT), most)
    for number in range(_LEARNING_ROUNDS):
        latest = _work(sampler, proposal, (settings.seed, 2), (number, size), learning=True)
        spent += _seconds_for(sampler, size, True)
        learnt = learnt + latest if learnt else latest
        if hits := learnt.tally.effective_samples(0):
            proposal = learnt_proposal(sampler.choices, [seen / learnt.tally.sums[0] for seen in learnt.seen], hits)
        if (number and hits >= _ENOUGH_TO_LEARN_FROM) or settings.run.is_over:
            break
        size = min(size * (2 if hits >= _FEWEST_HITS else 4), most)
    if not hits or seconds_needed(plain) < seconds_needed(latest) > (0 if plain_first else settings.seconds):
        return None, spent
    return proposal, spent


def _tasks(sampler: Sampler, most: int, biased: bool) -> Iterator[tuple[int, int]]:
    """(number, samples). The first are small, so that easy figures are not overworked."""
    for number in count():
        seconds = min(_PILOT_SECONDS * 1.5 ** min(number, 20), _TASK_SECONDS)
        size = min(max(_samples_in(sampler, seconds, biased), sampler.batch_size(biased)), most)
        yield number, size
        if not (most := most - size):
            return


def _work(
    sampler: Sampler, proposal: Proposal | None, stream: tuple[int, int], task: tuple[int, int], learning: bool = False
) -> Totals:
    (seed, stage), (number, size) = stream, task
    random = np.random.Generator(np.random.SFC64(np.random.SeedSequence(seed, spawn_key=(stage, number))))
    most = sampler.batch_size(proposal is not None)
    # Once glibc has freed a block this large, it reuses memory instead of mapping each array anew: twice the speed.
    np.empty(30 << 20, dtype=np.uint8)

    def batch(first: int) -> Totals:
        taken = sampler.sample(proposal, min(most, size - first), random)
        seen = proposal.count(taken.drawn, taken.values[0]) if proposal and learning else ()
        return Totals(tally_of(taken.values, taken.events), taken.histogram, proposal is not None, tuple(seen))

    return reduce(add, map(batch, range(0, size, most)))


def _seconds_for(sampler: Sampler, samples: int, biased: bool) -> float:
    batch = min(sampler.batch_size(biased), samples)
    return sampler.seconds(batch, biased) * samples / batch


def _samples_in(sampler: Sampler, seconds: float, biased: bool) -> int:
    batch = sampler.batch_size(biased)
    return int(seconds / sampler.seconds(batch, biased) * batch)
