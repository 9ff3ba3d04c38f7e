"""What to buy to meet an availability target, with proof that nothing cheaper does.

`__all__` is the public API, and every submodule is private.
"""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from planner.api import (
        analyse,
        backtest,
        build,
        compare,
        compare_rivals,
        evaluate,
        export,
        fit_growth,
        fit_incidents,
        fit_life,
        fit_rates,
        frontier,
        inject,
        life_test,
        load,
        plan,
        recommend,
        render,
        save,
        schedule,
        sensitivity,
        simulate,
        sweep,
        tables,
    )
    from planner.results.advice import Comparison, Recommendation, Sensitivity, Sweep, TradeOff
    from planner.results.injection import Injection
    from planner.results.plan import Evaluation, Plan
    from planner.results.rivals import Rivalry
    from planner.results.schedule import PurchaseSchedule
    from planner.results.simulation import Simulation
    from planner.scenario.errors import InputError, UnsupportedError
    from planner.scenario.types import Scenario

__all__ = [
    "Comparison",
    "Evaluation",
    "Injection",
    "InputError",
    "Plan",
    "PurchaseSchedule",
    "Recommendation",
    "Rivalry",
    "Scenario",
    "Sensitivity",
    "Simulation",
    "Sweep",
    "TradeOff",
    "UnsupportedError",
    "analyse",
    "backtest",
    "build",
    "compare",
    "compare_rivals",
    "evaluate",
    "export",
    "fit_growth",
    "fit_incidents",
    "fit_life",
    "fit_rates",
    "frontier",
    "inject",
    "life_test",
    "load",
    "plan",
    "recommend",
    "render",
    "save",
    "schedule",
    "sensitivity",
    "simulate",
    "sweep",
    "tables",
]

_HOMES = (
    "api",
    "scenario.types",
    "results.plan",
    "results.advice",
    "results.simulation",
    "results.injection",
    "results.rivals",
    "results.schedule",
)

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        # Nothing is imported before it is used, because `planner --help` starts by importing this module.
        for home in _HOMES if name in __all__ else ():
            if found := getattr(importlib.import_module(f"planner.{home}"), name, None):
                return found
        raise AttributeError(f"module 'planner' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
