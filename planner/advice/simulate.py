"""Simulation of a design, with the exact figure beside it where there is one."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import accumulate
from typing import Literal

from planner.prices.bill import price
from planner.results.plan import Evaluation
from planner.results.simulation import Engine, GoalEstimate, Simulation
from planner.rules.pooling import shard_count
from planner.run import Run
from planner.scenario.deployment import Design, as_built
from planner.scenario.errors import Fault, InputError, UnsupportedError
from planner.scenario.types import Scenario
from planner.simulation import assumptions
from planner.simulation.estimates import data_loss, sla_risk, unavailability
from planner.simulation.layout import Layout, lay_out
from planner.simulation.runner import Settings
from planner.simulation.workers import Workers
from planner.system.evaluate import evaluate, given_design
from planner.system.goal import broken_policies, overruns

_WORK_FOR_AN_SLA = 1.5
"""Beside that for each other estimate."""


def simulate(
    scenario: Scenario,
    design: Design | None = None,
    *,
    engine: Engine | Literal["auto"] = "auto",
    precision: float = 0.02,
    samples: int | None = None,
    seed: int = 0,
    workers: Workers | None = None,
    run: Run | None = None,
) -> Simulation:
    """Simulate a design; by default the one that the scenario gives."""
    _check(engine, precision, samples, seed)
    run, design = run or Run(), given_design(scenario) if design is None else design
    steady = built(replace(scenario, mission=None), design)
    obstacle = assumptions.obstacle_to_periods(steady) if scenario.sla else None
    sla = None if obstacle else scenario.sla
    stores = {at: it for at, it in enumerate(steady.groups) if it.subsystem.durability is not None and it.units}
    sizes = [1.0] * (1 + len(scenario.journeys) + len(stores)) + [_WORK_FOR_AN_SLA] * bool(sla)
    settings = _shared_out(Settings(seed, precision, samples, workers=workers or Workers(1), run=run), sizes)
    estimate, effort, notes = unavailability(built(scenario, design), engine, next(settings))
    exact = _exact(scenario, design)
    journeys, losses = [], []
    for at, journey in enumerate(scenario.journeys):
        layout = built(replace(scenario, structure=journey.needs), design)
        found, work, more = unavailability(layout, engine, next(settings))
        figure = exact.journeys[at].unavailability if exact else None
        journeys.append(GoalEstimate(journey.name, found, work, float(journey.allowance), figure))
        notes += more
    for at, store in stores.items():
        name, allowance = store.subsystem.name, float(store.subsystem.durability or 0)
        figure = exact.subsystems[at].loss_per_year if exact else None
        losses.append(GoalEstimate(name, *data_loss(store, next(settings)), allowance, figure))
    risk = sla_risk(steady, sla, next(settings)) if sla else None
    notes += [*(risk.notes if risk else ()), *assumptions.of_data_loss(list(stores.values()))]
    warnings = [f"The SLA is left out: {obstacle.problem}. {obstacle.remedy}"] if obstacle else []
    efforts = [effort, *(each.effort for each in (*journeys, *losses)), *([risk.effort] if risk else [])]
    if any(each.stopped_by == "interrupted" for each in efforts):
        warnings.append(f"{run.ending}, so the figures rest on the samples taken until then.")
    simulation = Simulation(
        scenario=scenario,
        design=design,
        shards=tuple(group.shards for group in steady.groups[: len(design)]),
        unavailability=estimate,
        effort=effort,
        seed=seed,
        precision=precision,
        sla=risk,
        exact=exact.unavailability if exact else None,
        approximations=exact.approximations if exact else (),
        notes=tuple(dict.fromkeys([*notes, *assumptions.of_unknowns(scenario)])),
        warnings=tuple(warnings),
        journeys=tuple(journeys),
        stores=tuple(losses),
    )
    return replace(simulation, shortfalls=tuple(_shortfalls(simulation, exact)))


def _shared_out(settings: Settings, sizes: Sequence[float]) -> Iterator[Settings]:
    """The settings for each estimate in turn, with its share of the work and of the progress bar."""
    whole = sum(sizes)

    def part(before: float, size: float) -> Settings:
        run = replace(
            settings.run, advance=lambda done, total: settings.run.advance(before + size * done / total, whole)
        )
        return replace(settings, seconds=settings.seconds * size / whole, run=run)

    return map(part, accumulate(sizes, initial=0.0), sizes)


def built(scenario: Scenario, design: Design, *, capped: bool = True) -> Layout:
    """How many shards `auto` buys is part of the design, so the simulation takes that as given."""
    shards = [shard_count(scenario, *pair) for pair in as_built(scenario, design)]
    return lay_out(scenario, design, shards, capped=capped)


def _exact(scenario: Scenario, design: Design) -> Evaluation | None:
    try:
        return evaluate(scenario, design)
    except UnsupportedError:
        return None


def _shortfalls(simulation: Simulation, exact: Evaluation | None) -> Iterator[str]:
    """An exact figure decides where there is one. An estimate misses a limit only if its whole interval does."""
    scenario, allowance = simulation.scenario, simulation.scenario.goal.allowance
    if exact is not None:
        yield from exact.shortfalls
    else:
        yield from overruns(scenario, price(scenario, simulation.design))
        yield from broken_policies(scenario, simulation.design)
    undecided = exact is None or (exact.approximations and exact.meets_goal)
    if undecided and allowance is not None and simulation.unavailability.low > allowance:
        yield "The target is missed: the whole interval lies above the unavailability that it allows."
    for journey in simulation.journeys if undecided else ():
        if journey.estimate.low > journey.allowance:
            yield f"The journey {journey.name} misses its target: the whole interval lies above what it allows."
    for store in simulation.stores if undecided else ():
        if store.estimate.low > store.allowance:
            yield f"{store.name} misses its `durability`: the whole interval lies above the loss that it allows."
    limit = scenario.sla.max_breach if scenario.sla else None
    if simulation.sla and limit is not None and simulation.sla.breach.low > limit:
        yield "The chance of a breach is above `sla.max_breach`."


def _check(engine: str, precision: float, samples: int | None, seed: int) -> None:
    faults = []
    if engine not in ("auto", "states", "time"):
        faults.append(Fault(f"there is no engine '{engine}'", "Write auto, states or time", "engine"))
    if not 0 < precision < 1:
        faults.append(Fault(f"{precision:g} is not between 0 and 1", "Write a share, such as 0.02", "precision"))
    if samples is not None and samples < 1:
        faults.append(Fault(f"{samples} is too few", "Ask for at least one", "samples"))
    if seed < 0:
        faults.append(Fault(f"{seed} is negative", "Write a whole number from 0 up", "seed"))
    if faults:
        raise InputError(faults)
