"""A design in the formats of other tools."""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal

from planner.api.calls import isolated

if TYPE_CHECKING:
    from planner.results.plan import Evaluation, Plan
    from planner.scenario.types import Scenario

EXPORT_FORMATS = ("kubernetes", "tfvars")


@isolated
def export(design: Plan | Evaluation | Scenario, format: Literal["kubernetes", "tfvars"]) -> str:
    """The text that `planner export` prints. A scenario must give its design. Warnings go to the `planner` logger."""
    import logging

    from planner.reports.exports import kubernetes, terraform

    if format not in EXPORT_FORMATS:
        raise ValueError(f"the format must be one of {', '.join(EXPORT_FORMATS)}, not {format!r}")
    if format == "tfvars":
        return terraform.tfvars(_evaluation(design))
    text, warnings = kubernetes.manifests(_evaluation(design))
    for warning in warnings:
        logging.getLogger("planner").warning("%s", warning)
    return text


def _evaluation(design: Plan | Evaluation | Scenario) -> Evaluation:
    from planner.results.plan import Evaluation, Plan
    from planner.scenario.types import Scenario
    from planner.system.evaluate import evaluate

    if isinstance(design, Scenario):
        return evaluate(design)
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
