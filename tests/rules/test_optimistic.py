"""The optimistic scenario lies between its own instant cut-overs and the figure itself, whatever is combined."""

from fractions import Fraction

import pytest

from planner.rules.exactness import inexact
from planner.rules.optimistic import optimistic
from planner.system.availability import System
from planner.system.evaluate import evaluate
from planner.system.explain import explain
from planner.system.timing.summary import timing
from tests.oracle.generators import seeds
from tests.system.varied import random_design


@pytest.mark.parametrize("seed", seeds(8))
def test_the_lower_bound_is_below_the_figure_that_the_causes_add_up_to(seed):
    scenario = next(each for at in range(99) if not any(inexact(each := random_design(f"{seed} {at}"))))
    found = evaluate(scenario)
    lower = System(optimistic(scenario, Fraction(found.cost)) or scenario)
    bounds = [lower.instant.unavailability(found.design), lower.unavailability(found.design), found.unavailability]
    assert bounds == pytest.approx(sorted(bounds), rel=1e-9)
    assert sum(cause.unavailability for cause in explain(found).causes) == pytest.approx(found.unavailability)
    assert timing(found).replacements_per_year > 0
