"""The types that the API takes and gives. Loading them takes time, so import this under TYPE_CHECKING."""

from collections.abc import Callable
from os import PathLike
from typing import TYPE_CHECKING, TypeAlias

from planner.reliability.fitting.life_test import LifeTest
from planner.reports.document import Report
from planner.results.advice import Comparison, Recommendation, Sensitivity, Sweep, TradeOff
from planner.results.analysis import ChainAnalysis, TreeAnalysis
from planner.results.fits import GrowthResult, LifeResult, RatesResult
from planner.results.injection import Injection
from planner.results.outcomes import Outcome
from planner.results.plan import Evaluation, Plan
from planner.results.rivals import Rivalry
from planner.results.running import Backtest, IncidentsResult
from planner.results.schedule import PurchaseSchedule
from planner.results.simulation import Simulation
from planner.scenario.types import Scenario

if TYPE_CHECKING:
    from pandas import DataFrame, Series

__all__ = ["Evaluation", "Outcome", "Plan", "Progress", "Report", "Result", "Scenario"]

Advice: TypeAlias = TradeOff | Comparison | Recommendation | Sensitivity | Sweep | Rivalry
Evidence: TypeAlias = (
    ChainAnalysis | TreeAnalysis | RatesResult | LifeResult | GrowthResult | IncidentsResult | LifeTest
)
Result: TypeAlias = Plan | Evaluation | PurchaseSchedule | Advice | Simulation | Injection | Backtest | Evidence
TableSource: TypeAlias = "str | PathLike[str] | DataFrame | Series"

Progress: TypeAlias = Callable[[str], None]
"""Is told what is being done. If it has a method `advance(done, total)`, that is told how far the work has come.

If it has a method `found(best)`, `plan` and `schedule` show that their best so far, unless plans must be sampled.
If it has a method `usual_ending()`, that gives the words for a search that the usual time has ended.
"""
