"""All that a front end may use. `planner.__all__` names the public part; the rest is for `cli` and `web`.

Each function imports its own machinery, so that none pays for another's and `planner --help` pays for none.
"""

from planner.api.checking import backtest, inject, open_counts, simulate
from planner.api.evidence import analyse, fit_growth, fit_incidents, fit_life, fit_rates, life_test
from planner.api.exports import EXPORT_FORMATS, export, has_goal
from planner.api.output import render, render_report, report, report_files, save, tables, write_files
from planner.api.pages import (
    cards,
    components_beside,
    decode,
    drawing,
    exploration,
    explorer_files,
    headers_beside,
    is_table,
    load_text,
    outline,
    read_file,
    starter_beside,
    table_rows,
)
from planner.api.planning import (
    compare,
    compare_rivals,
    evaluate,
    frontier,
    plan,
    recommend,
    schedule,
    sensitivity,
    sweep,
    values_between,
)
from planner.api.scenarios import build, json_schema, load, starter
from planner.reports.formats import FORMATS
from planner.reports.text import one_line, printable
from planner.scenario.errors import Fault, InputError, NotExportedError, Place, UnsupportedError

__all__ = [
    "EXPORT_FORMATS",
    "FORMATS",
    "Fault",
    "InputError",
    "NotExportedError",
    "Place",
    "UnsupportedError",
    "analyse",
    "backtest",
    "build",
    "cards",
    "compare",
    "compare_rivals",
    "components_beside",
    "decode",
    "drawing",
    "evaluate",
    "exploration",
    "explorer_files",
    "export",
    "fit_growth",
    "fit_incidents",
    "fit_life",
    "fit_rates",
    "frontier",
    "has_goal",
    "headers_beside",
    "inject",
    "is_table",
    "json_schema",
    "life_test",
    "load",
    "load_text",
    "one_line",
    "open_counts",
    "outline",
    "plan",
    "printable",
    "read_file",
    "recommend",
    "render",
    "render_report",
    "report",
    "report_files",
    "save",
    "schedule",
    "sensitivity",
    "simulate",
    "starter",
    "starter_beside",
    "sweep",
    "table_rows",
    "tables",
    "values_between",
    "write_files",
]
