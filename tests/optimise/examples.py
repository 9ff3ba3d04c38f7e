"""Scenarios written as YAML in a test."""

import yaml

from planner.optimise.plan import plan
from planner.readers.load import build
from planner.run import Run


def scenario(text):
    return build(yaml.safe_load(text))


def planned(text, **options):
    return plan(scenario(text), Run(**options))


def counts(evaluation):
    return [subsystem.count for subsystem in evaluation.subsystems]


def optimum(text, **options):
    """The counts of a plan that is proved optimal."""
    found = planned(text, **options)
    assert found.status == "optimal", found.reason
    return counts(found.evaluation)
