"""The system's demand: a constant, a curve or a trace."""

import math
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from itertools import groupby

from planner.readers.documents.entries import Entry
from planner.readers.parts.conversion import Slot
from planner.readers.parts.guesses import read_figure
from planner.readers.spelling.numerals import WIDE, SpellingError, as_decimal
from planner.readers.spelling.quantities import measurement
from planner.readers.traces.read import read_trace
from planner.readers.traces.trace import Trace
from planner.scenario.quantities import Quantity
from planner.scenario.types import ONE, Demand


class DemandReader:
    """Works in two steps: `slots` are converted to the capacities' unit, and then the demand is built from them."""

    def __init__(self, scenario: Entry) -> None:
        self.scenario = scenario
        self.slots: list[Slot] = []
        self.trace: Trace | None = None
        written = scenario.get("demand")
        if isinstance(written, Quantity):
            self.slots = [Slot(scenario, "demand")]
        elif isinstance(written, list) and self._is_curve(written):
            self.slots = [Slot(level, "level") for level in written]
        elif isinstance(written, Entry) and written.sound:
            self._read_trace(written)
        if "promised" in scenario and self.slots:
            self.slots.append(Slot(scenario, "promised"))
        self.factor, self.guesses = read_figure(scenario, "demand_factor", "demand_factor")
        for key, effect in {"promised": "caps", "demand_factor": "multiplies"}.items():
            if scenario.written(key) and not scenario.written("demand"):
                scenario.refuse(key, f"{effect} the system's demand, and there is none", f"Add demand, or remove {key}")

    def demand(self, unit: str) -> Demand | None:
        if not self.slots:
            return None
        promised = as_decimal(self.scenario["promised"].amount) if "promised" in self.scenario else None
        demand = self._capped(unit, promised)
        if not self.guesses:
            return demand
        return replace(
            demand, factor=self.guesses[0], unpromised=demand if promised is None else self._capped(unit, None)
        )

    def _capped(self, unit: str, promised: Decimal | None) -> Demand:
        written, factor = self.scenario["demand"], self.factor or ONE
        if self.trace:
            return self._from_trace(written, self.trace, unit, promised)
        if isinstance(written, Quantity):
            curve = [(written.amount, ONE)]
        else:
            curve = [(level["level"].amount, level["share"][0]) for level in written if level["share"][0]]
        weights: dict[Decimal, Fraction] = {}
        for amount, share in curve:
            level = as_decimal(amount * factor) if promised is None else min(as_decimal(amount * factor), promised)
            weights[level] = weights.get(level, 0) + share
        levels = sorted(weights)
        scale = _decimal_scale(list(weights.values()))
        shares = tuple(as_decimal(weights[level] * scale) for level in levels)
        return Demand(tuple(levels), shares, unit=unit, promised=promised)

    def _is_curve(self, levels: list[Entry]) -> bool:
        if not levels or not all(level.sound for level in levels):
            return False
        forms = list(dict.fromkeys(level["share"][1] for level in levels if level["share"][0]))
        if not forms:
            self.scenario.refuse("demand", "every share is zero", "Give some level a share above 0")
        elif len(forms) > 1:
            self.scenario.refuse("demand", f"one share is {forms[0]} and another {forms[1]}", "Write them all alike")
        return len(forms) == 1

    def _read_trace(self, source: Entry) -> None:
        if (trace := read_trace(source)) is None:
            return
        try:
            unit = measurement(source["unit"]) if "unit" in source else trace.unit
        except SpellingError as error:
            source.refuse("unit", f"the trace {error.problem}", "Write it like qps, kW or TB")
            return
        if trace.unit and unit and "factor" not in source and trace.unit[:2] != unit[:2]:
            problem = f"says {unit.label}, but the column is in {trace.unit.label}"
            source.refuse("unit", problem, "Remove it, or add the factor that converts one to the other")
        presumed = "unit" not in source
        source["file"] = Quantity(source.get("factor", ONE), unit, presumed and trace.unit_from_header)
        self.slots = [Slot(source, "file", rigid=presumed and "factor" in source, peak=Fraction(max(trace.rows)))]
        self.trace = trace

    def _from_trace(self, source: Entry, trace: Trace, unit: str, promised: Decimal | None) -> Demand:
        rows, factor = trace.rows, source["file"].amount * (self.factor or ONE)
        if factor != 1:
            above, below = Decimal(factor.numerator), Decimal(factor.denominator)
            rows = [WIDE.divide(WIDE.multiply(row, above), below) for row in rows]
        if promised is not None:
            rows = [min(row, promised) for row in rows]
        # Sorting decimals is quicker than hashing them.
        levels, weights = zip(*((level, Decimal(len(list(run)))) for level, run in groupby(sorted(rows))), strict=True)
        demand = Demand(levels, weights, tuple(rows), unit=unit, promised=promised)
        step = source.get("step", trace.step) or demand.step
        if "step" not in source:
            reason = "going by its timestamps" if trace.step else "as no step is given"
            source.findings.notes.append(f"One row of the trace covers {float(step * 60):g} min, {reason}.")
        return replace(demand, step=step)


def _decimal_scale(shares: list[Fraction]) -> int:
    """A multiplier that makes shares such as a third into exact decimals."""
    denominator = math.lcm(*{share.denominator for share in shares})
    return denominator // math.gcd(denominator, 10 ** denominator.bit_length())
