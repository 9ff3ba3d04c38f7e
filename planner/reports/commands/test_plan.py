"""The report on a life test."""

import math
from collections.abc import Iterator

from planner.reliability.fitting.life_test import LifeTest
from planner.reports import figures
from planner.reports.columns import Cell, Column
from planner.reports.document import Bullets, Facts, Report, Section, Table


def life_test_report(test: LifeTest) -> Report:
    shown, units = figures.number, figures.counted(test.sample_size, "unit")
    unit_hours = test.zero_failure_unit_hours
    fewest_units = math.ceil(unit_hours / test.hours)
    data: dict[str, Cell] = {
        "sample_size": test.sample_size,
        "duration_hours": test.hours,
        "normal_hours": test.normal_hours,
        "expected_failures": test.expected_failures,
        "expected_precision": test.expected_precision,
        "sample_size_for_precision": test.sample_size_for_precision,
        "zero_failure_unit_hours": unit_hours,
        "zero_failure_sample_size": fewest_units,
        "zero_failure_duration_hours": unit_hours / test.sample_size,
    }
    confidence, mttf = figures.percent(test.confidence), f"{shown(test.mttf)} h"
    summary = f"Test {units} for {shown(test.hours)} h, which stands for {shown(test.normal_hours)} h of normal use."

    def compose() -> Iterator[Section]:
        facts = [
            ("Expected failures", shown(test.expected_failures)),
            (f"Precision that they give, at {confidence}", f"±{figures.percent(test.expected_precision)}"),
            (f"Units that give enough for ±{figures.percent(test.precision)}", f"{test.sample_size_for_precision:,}"),
        ]
        why = "Precision comes from failures, and some units outlast the test. Add units, or replace those that fail."
        yield Section("Measuring the MTTF", [Facts(facts), why])
        demonstration = (
            f"No failure in {math.ceil(unit_hours):,} unit-hours of test shows an MTTF of at least {mttf}, at "
            f"{confidence} confidence: {figures.counted(fewest_units, 'unit')} for {shown(test.hours)} h, or {units} "
            f"for {shown(unit_hours / test.sample_size)} h. Units whose MTTF is just {mttf} pass with a chance of at "
            f"most {figures.percent(1 - test.confidence)}."
        )
        yield Section("Demonstrating it with no failures", [demonstration])
        assumptions = [
            "The failure rate is constant. A short test of many units says nothing of wear-out.",
            f"Stress multiplies the failure rate by {shown(test.acceleration)} and brings no new way of failing.",
            "The precision is a normal approximation, which is rough below about 20 failures.",
        ]
        yield Section("Assumptions", [Bullets(assumptions)])

    return Report("Life test", summary, data, Table("test_plan", list(map(Column, data)), [[*data.values()]]), compose)
