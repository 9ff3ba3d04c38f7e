"""Simulation of a design, with the exact figure beside it where there is one."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Literal

from planner.results.plan import Evaluation
from planner.results.simulation import Engine, Simulation
from planner.rules.pooling import shard_count
from planner.run import Run
from planner.scenario.deployment import Design, as_built
from planner.scenario.errors import Fault, InputError, UnsupportedError
from planner.scenario.types import Scenario
from planner.simulation.assumptions import without_outage_lengths
from planner.simulation.estimates import sla_risk, unavailability
from planner.simulation.layout import Layout, lay_out
from planner.simulation.runner import Settings
from planner.simulation.workers import Workers
from planner.system.evaluate import evaluate, given_design
from planner.system.goal import broken_policies, overruns
from planner.system.pricing import price


def simulate(
    scenario: Scenario,
    design: Design | None = None,
    *,
    engine: Engine | Literal["auto"] = "auto",
    precision: float = 0.02,
    samples: int | None = None,
    seed: int = 0,
    workers: Workers | None = None,
    progress: Callable[[float], None] | None = None,
    run: Run | None = None,
) -> Simulation:
    """Simulate a design; by default the one that the scenario gives."""
    run = run or Run(advance=lambda done, _: progress(done) if progress else None)
    _check(engine, precision, samples, seed)
    design = given_design(scenario) if design is None else design
    steady = built(replace(scenario, mission=None), design)
    obstacle = without_outage_lengths(steady) if scenario.sla else None
    sla = None if obstacle else scenario.sla
    settings = Settings(seed, precision, samples, workers=workers or Workers(1))
    share = 0.4 if sla else 1.0

    def part(first: float, size: float) -> Settings:
        within = replace(run, advance=lambda done, total: run.advance(first + size * done / total, 1))
        return replace(settings, seconds=settings.seconds * size, run=within)

    layout = steady if scenario.mission is None else built(scenario, design)
    estimate, effort, notes = unavailability(layout, engine, part(0, share))
    risk = sla_risk(steady, sla, part(share, 1 - share)) if sla else None
    exact = _exact(scenario, design)
    warnings = [f"The SLA is left out: {obstacle.problem}. {obstacle.remedy}"] if obstacle else []
    if "interrupted" in (effort.stopped_by, risk and risk.effort.stopped_by):
        warnings.append(f"{run.ending}, so the figures rest on the samples taken until then.")
    simulation = Simulation(
        scenario=scenario,
        design=design,
        shards=tuple(group.shards for group in layout.groups),
        unavailability=estimate,
        effort=effort,
        seed=seed,
        precision=precision,
        sla=risk,
        exact=exact.unavailability if exact else None,
        approximations=exact.approximations if exact else (),
        notes=tuple(dict.fromkeys([*notes, *(risk.notes if risk else ())])),
        warnings=tuple(warnings),
    )
    return replace(simulation, shortfalls=tuple(_shortfalls(simulation, exact)))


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
