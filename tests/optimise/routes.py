"""Settings that send small problems down the routes for large ones, and a way to see that they did."""

import pkgutil
from contextlib import ExitStack, contextmanager
from unittest.mock import patch

from planner.run import Run
from planner.settings import Settings

REDUCED = {"programme_candidates": 0, "first_in_doubt": 0, "small_table_cells": 0}
NOT_AT_ONCE = {"case_cells": 0, "staircase_cells": 0}
UNLISTED = {"joint_cells": 0, "beam": 1}
ROUTES = {
    "reduced": REDUCED,
    "split": REDUCED | NOT_AT_ONCE,
    "programme": REDUCED | NOT_AT_ONCE | {"listed_cells": 0},
    "taken over": {"rounds_of_cuts": 0},
    "diagram": UNLISTED | {"diagram_conditions": 10**4},
    "cases": UNLISTED | REDUCED | {"diagram_conditions": 0, "case_cells": 2000},
    "outlays": UNLISTED | REDUCED | {"diagram_conditions": 0, "case_cells": 2000, "cases_before_outlays": 0},
    "grown": {"counts_listed_whole": 1, "mixes_listed_whole": 1, "first_mixes": 1, "steps_for_each_lack": 10**6},
    "refined": {
        "zones_told_apart": 0,
        "states_listed_whole": 0,
        "first_levels": 2,
        "summed_levels": 2,
        "unmerged_cells": 0,
        "sparse_counts": 2,
    },
}

LANDMARKS = {
    "reduced": "planner.search.exact.reduction.Reduction._within",
    "split": "planner.search.exact.chords.Chords.split",
    "programme": "planner.search.programme.cutting_planes.CuttingPlanes.solve",
    "taken over": "planner.search.routes.Search._taken_over",
    "diagram": "planner.search.diagram.branching.DiagramSearch.solve",
    "cases": "planner.search.exact.cases.Cases._examine",
    "outlays": "planner.search.exact.cases.Cases._by_outlay",
    "grown": "planner.optimise.candidates.lists.Lists.grow",
    "refined": "planner.optimise.resolution.Resolution.refine",
    "brackets": "planner.search.exact.brackets.Brackets.solve",
    "stretches": "planner.search.exact.staircase._stretches",
    "steps": "planner.search.exact.steps.Steps.solve",
}
"""For each route, a function that is called only on it."""


def run_with(solver="auto", route=None, **settings):
    quick = {"seconds_for_a_cause": 0.3, "seconds_to_challenge": 0.3}
    return Run(solver, settings=Settings(**quick, **ROUTES.get(route, {}), **settings))


@contextmanager
def routes_taken():
    """A set that gains the name of each route that the enclosed code takes."""
    taken = set()

    def noting(route, function):
        return lambda *arguments, **options: taken.add(route) or function(*arguments, **options)

    with ExitStack() as patches:
        for route, name in LANDMARKS.items():
            patches.enter_context(patch(name, noting(route, pkgutil.resolve_name(name))))
        yield taken
