"""How sure one design is to meet its targets."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from planner.advice.assurance.influence import influences
from planner.arrays import Bools, Floats
from planner.prices.bill import price
from planner.results.plan import Evaluation
from planner.results.uncertainty import Spread, Uncertainty, chance_text
from planner.rules.cut_overs import has_cut_overs
from planner.rules.durability import loss_per_year
from planner.rules.exactness import is_timed
from planner.rules.gates import goal_gates
from planner.rules.pooling import follows_demand
from planner.run import Run, StoppedError
from planner.scenario.deployment import Design
from planner.scenario.errors import Fault, Hopeful, Place, UnsupportedError
from planner.scenario.types import Gate, Scenario
from planner.system.availability import System
from planner.system.evaluate import SMALLEST_FIGURE
from planner.system.goal import broken_policies, data_at_risk, is_within, overruns
from planner.system.guesses.batch import Workspace
from planner.system.guesses.draws import Draws, Stream, power_of_two, sampling_error
from planner.system.guesses.sample import Model, Sample, Target, ratios, targets_of
from planner.system.guesses.unknowns import Unknown, scenario_at, unknowns_of

USUAL_DRAWS = 1 << 14
FEWEST_DRAWS = 64
_MOST_DRAWS = 1 << 17
"""For a chance that the usual draws cannot tell from `goal.assurance`."""
_WORK = 1e9
"""About two seconds."""
_MOST_WORK_FOR_A_DRAW = 3e8
_CHECKED_DRAWS = 8
_PAST_ROUNDING = 1 + 1e-11


def refuse_unsampled(scenario: Scenario) -> None:
    """Raise UnsupportedError where a guess at the demand meets something that is computed for one demand only."""
    demand = scenario.demand
    if demand is None or demand.factor is None:
        return
    mixes = (each for each in scenario.subsystems if each.mix and each.hardware[1:] and is_timed(scenario, each))
    if demand.trace and any(map(has_cut_overs, goal_gates(scenario))):
        other = "a `failover` gate on a trace"
    elif any(follows_demand(scenario, each) for each in mixes):
        other = "a `mix` that is repaired during a `mission`"
    else:
        return
    remedy = "Write it as one number; its `high` end errs on the safe side"
    problem = f"a range for `demand_factor` cannot be sampled beside {other}"
    raise UnsupportedError(Fault(problem, remedy, "demand_factor", Place(scenario.file)))


def assessed(evaluation: Evaluation, run: Run, space: Workspace | None = None) -> Evaluation:
    """With its `uncertainty`. Under `goal.assurance`, that decides whether the targets are met.

    A run that ends early gives fewer draws, and raises StoppedError if they are too few.
    """
    scenario = evaluation.scenario
    refuse_unsampled(scenario)
    space = replace(space, run=run, is_interpolated=False) if space else Workspace(scenario, run)
    uncertainty, wanted = _Assessment(evaluation, space).result(), scenario.goal.assurance
    evaluation = replace(evaluation, uncertainty=uncertainty)
    if wanted is None or uncertainty.chance is None:
        return evaluation
    # The verdict now rests on the draws, so their approximations are the design's own.
    evaluation = replace(evaluation, approximations=(*evaluation.approximations, *uncertainty.notes))
    shortfalls = list(broken_rules(scenario, evaluation.design))
    warnings = list(evaluation.warnings)
    chance, asked = chance_text(uncertainty.chance, uncertainty.error), f"{float(100 * wanted):.10g}%"
    if uncertainty.chance < wanted:
        shortfalls.insert(0, f"The chance that it meets its targets is {chance}, where `assurance` asks for {asked}.")
    elif missed := [each for each in evaluation.shortfalls if each not in shortfalls]:
        warnings.append(f"It is sure enough, but not by the plain figures. {' '.join(missed)}")
    if abs(uncertainty.chance - wanted) < uncertainty.error:
        warnings.append(f"Its chance of {chance} is within the sampling error of {asked}, so it may be on either side.")
    return replace(evaluation, shortfalls=tuple(shortfalls), warnings=tuple(warnings))


def broken_rules(scenario: Scenario, design: Design) -> Iterator[str]:
    """The caps and policies that a design misses. They go by the medians."""
    yield from overruns(scenario, price(scenario, design))
    yield from broken_policies(scenario, design)


class _Assessment:
    def __init__(self, evaluation: Evaluation, space: Workspace) -> None:
        self._scenario, self._design, self._space = evaluation.scenario, evaluation.design, space
        self._targets, self._unknowns = targets_of(self._scenario), unknowns_of(self._scenario, self._design)
        stores = (evaluation.subsystems[each.part] for each in self._targets if isinstance(each.part, int))
        unavailabilities = [each.unavailability for each in (evaluation, *evaluation.journeys)]
        self._plain = np.array([*unavailabilities, *(each.loss_per_year or 0 for each in stores)])
        lines = [float(each.allowance) for each in self._targets if each.allowance and isinstance(each.part, Gate)]
        self._smallest = min([*unavailabilities, *lines])
        self._against = np.where(_missed_at_the_medians(evaluation, self._targets), _PAST_ROUNDING, 1)[:, None]
        """A figure that no guess moves may be within rounding of its line. The exact verdict then holds."""

    def result(self) -> Uncertainty:
        seed, wanted = self._space.run.seed, self._scenario.goal.assurance
        if not self._unknowns:
            figures = self._plain[:, None]
            return Uncertainty(_mean(self._passes(figures)), 0.0, 0, seed, self._spreads(figures))
        model = Model(self._space, self._targets, self._smallest)
        work, batch_size = model.measured(self._design)
        if work > _MOST_WORK_FOR_A_DRAW:
            problem = "its zones, levels of demand and units have too many joint states for the guesses to be sampled"
            remedy = "Write each guess as one number, or give the peak as a constant `demand`"
            raise UnsupportedError(Fault(problem, remedy, place=Place(self._scenario.file)))
        count = power_of_two(_WORK / work, FEWEST_DRAWS, USUAL_DRAWS)
        draws, figures = self._drawn(model, count, batch_size)
        passes, more = self._passes(figures), power_of_two(2 * _WORK / work, FEWEST_DRAWS, _MOST_DRAWS)
        if wanted and passes is not None and abs(passes.mean() - wanted) < sampling_error(passes) and more > count:
            with suppress(StoppedError):
                draws, figures = max((draws, figures), self._drawn(model, more, batch_size), key=lambda d: d[1].size)
            passes = self._passes(figures)
        risk = figures[0] if passes is None else ratios(self._targets, figures).max(axis=0)
        return Uncertainty(
            _mean(passes),
            0.0 if passes is None else sampling_error(passes),
            figures.shape[1],
            seed,
            self._spreads(figures),
            *influences(self._unknowns, draws, risk, passes),
            notes=tuple(map(Hopeful, self._notes(draws, figures, count))),
        )

    def _drawn(self, model: Model, count: int, batch_size: int) -> tuple[Draws, Floats]:
        draws = Draws([each.name for each in self._unknowns], count, self._space.run.seed, Stream.JUDGING)
        sample, parts = Sample(model, draws, min(batch_size, 1 << 12), is_for_one_design=True), []
        with suppress(StoppedError):
            for batch in sample.batches:
                parts.append(sample.figures_in(batch, self._design))
        done = sum(part.shape[1] for part in parts)
        if done < FEWEST_DRAWS:
            raise StoppedError
        return draws, np.concatenate(parts, axis=1)[:, : power_of_two(done, 1, count)]

    def _passes(self, figures: Floats) -> Bools | None:
        shares = ratios(self._targets, figures * self._against)
        return np.asarray((shares <= 1).all(axis=0)) if len(shares) else None

    def _spreads(self, figures: Floats) -> tuple[Spread, ...]:
        def spread(target: Target, own: Floats, plain: float, against: Floats) -> Spread:
            shown = np.maximum(np.percentile(own, range(1, 100)), min(plain, SMALLEST_FIGURE))
            if target.allowance is None:
                return Spread(target.kind, target.name, None, None, tuple(shown.tolist()))
            chance = _mean(ratios([target], own[None] * against) <= 1)
            return Spread(target.kind, target.name, float(target.allowance), chance, tuple(shown.tolist()))

        return tuple(map(spread, self._targets, figures, self._plain.tolist(), self._against))

    def _notes(self, draws: Draws, figures: Floats, planned: int) -> Iterator[str]:
        if (count := figures.shape[1]) < USUAL_DRAWS:
            cause = "time ran out" if count < planned else "this design is slow to evaluate"
            yield f"The guesses were sampled in {count:,} draws and not the usual {USUAL_DRAWS:,}, as {cause}."
        if self._space.is_interpolated:
            note = "Over the guesses, figures that take a Markov chain are interpolated, which may err either way."
            with suppress(StoppedError):
                exact = np.array([self._exactly(draws, at) for at in range(_CHECKED_DRAWS)]).T
                error = np.abs(figures[:, :_CHECKED_DRAWS] - exact) / np.maximum(exact, SMALLEST_FIGURE)
                most = max(float(error.max()), 1e-4)
                note += f" In {_CHECKED_DRAWS} draws that were also evaluated exactly, they were within {most:.2%}."
            yield note

    def _exactly(self, draws: Draws, at: int) -> list[float]:
        self._space.run.check()
        return exact_figures(self._scenario, self._design, self._targets, _scores_in(draws, at, self._unknowns))


def _missed_at_the_medians(evaluation: Evaluation, targets: Sequence[Target]) -> list[bool]:
    scenario, allowance = evaluation.scenario, targets[0].allowance
    is_met = allowance is None or is_within(System(scenario), evaluation.design, evaluation.unavailability, allowance)
    stores = (evaluation.subsystems[each.part] for each in targets if isinstance(each.part, int))
    journeys = (not each.meets_goal for each in evaluation.journeys)
    return [not is_met, *journeys, *(any(data_at_risk([each])) for each in stores)]


def exact_figures(
    scenario: Scenario, design: Design, targets: Sequence[Target], scores: dict[str, float]
) -> list[float]:
    """What the exact evaluator gives in one draw."""
    drawn = scenario_at(scenario, lambda unknown: scores.get(unknown.name, 0.0))
    system = System(drawn)
    return [
        float(system.judging(part).unavailability(design))
        if isinstance(part, Gate)
        else loss_per_year(drawn, drawn.subsystems[part], design[part])
        for part in (target.part for target in targets)
    ]


def _scores_in(draws: Draws, at: int, unknowns: Sequence[Unknown]) -> dict[str, float]:
    return {each.name: float(draws.scores(each.name)[at]) for each in unknowns}


def _mean(passes: Bools | None) -> float | None:
    return None if passes is None else float(passes.mean())
