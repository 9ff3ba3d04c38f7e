"""A design in the formats of other tools."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Literal

from planner.api.calls import isolated, new_run
from planner.scenario.errors import Fault, InputError

if TYPE_CHECKING:
    from os import PathLike
    from threading import Event

    from planner.api.types import Progress
    from planner.results.plan import Evaluation, Plan
    from planner.scenario.types import Scenario

EXPORT_FORMATS = ("kubernetes", "tfvars", "mps", "lp")


@isolated
def export(
    design: Plan | Evaluation | Scenario,
    format: Literal["kubernetes", "tfvars", "mps", "lp"],
    *,
    out: str | PathLike[str] | None = None,
    solver: str = "auto",
    time_limit: float | None = None,
    seed: int = 0,
    progress: Progress | None = None,
    cancel: Event | None = None,
) -> str:
    """The text that `planner export` prints. Warnings go to the `planner` logger.

    `mps` and `lp` give the integer programme of a scenario, which takes a search. For the others, a scenario must give
    its design. With `out`, `kubernetes` is also written to that folder as a kustomize component. A plan is made safer
    if the scheduler could place it so that it misses its goal.
    """
    run = new_run(solver, time_limit, seed, progress, cancel)
    import logging

    from planner.reports.exports import terraform
    from planner.reports.sources import first_year_only
    from planner.scenario.types import Scenario

    if format not in EXPORT_FORMATS:
        raise ValueError(f"the format must be one of {', '.join(EXPORT_FORMATS)}, not {format!r}")
    if out is not None and format != "kubernetes":
        raise InputError(
            Fault(f"{format} is one file, and no folder", "Leave it out, and save what is printed", "--out")
        )
    scenario = getattr(design, "scenario", design)
    for warning in first_year_only(scenario) if isinstance(scenario, Scenario) else ():
        logging.getLogger("planner").warning("%s", warning)
    if format in ("mps", "lp"):
        from planner.advice.guesses import for_a_programme
        from planner.optimise.export import export

        scenario = design if isinstance(design, Scenario) else design.scenario
        for warning in for_a_programme(scenario):
            logging.getLogger("planner").warning("%s", warning)
        return export(scenario, run, format)
    if format == "tfvars":
        return terraform.tfvars(_evaluation(design))
    from planner.api.kubernetes import replanned, with_spreads
    from planner.reports.exports.kubernetes import component, stream
    from planner.reports.exports.workloads import manifests
    from planner.reports.folder import write_files
    from planner.reports.wording import outcome

    given = _evaluation(design)
    evaluation, spreads = replanned(given, run) if hasattr(design, "evaluation") else with_spreads(given)
    found = manifests(evaluation, spreads, as_component=out is not None)
    if evaluation.design != given.design:
        found.warnings.insert(0, f"The plan was made safer, to hold wherever its pods land. It {outcome(evaluation)}.")
    for warning in found.warnings:
        logging.getLogger("planner").warning("%s", warning)
    if out is not None:
        write_files(component(found), _for_a_component(Path(out)), evaluation.scenario.files)
    return stream(found)


def _for_a_component(folder: Path) -> Path:
    from planner.reports.folder import RECORD

    if any(folder.glob("[kK]ustomization*")) and not (folder / RECORD).exists():
        raise InputError(
            Fault(f"{folder} has a kustomization that planner did not write", "Name another folder", "--out")
        )
    return folder


def _evaluation(design: Plan | Evaluation | Scenario) -> Evaluation:
    from planner.advice.given import evaluate_given
    from planner.results.plan import Evaluation, Plan
    from planner.scenario.types import Scenario

    if isinstance(design, Scenario):
        return evaluate_given(design, new_run())
    if not isinstance(design, Plan | Evaluation):
        raise TypeError(f"expected a Plan, an Evaluation or a Scenario, not a {type(design).__name__}")
    if isinstance(design, Evaluation):
        return design
    if design.evaluation is None:
        raise ValueError(f"there is no design to export: the plan's status is {design.status}")
    return design.evaluation


def has_goal(scenario: Scenario) -> bool:
    """Whether there is anything to plan for."""
    from planner.advice.goals import has_goal

    return has_goal(scenario)
