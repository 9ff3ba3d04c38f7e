"""How far each input may worsen before the plan loses a target."""

import math
from decimal import ROUND_FLOOR, Context

from planner.reports import charts, figures, wording
from planner.reports.columns import HOURS, NUMBER, SHARE, Column, Kind
from planner.reports.document import Block, Chart, Section, Table
from planner.results.advice import Sensitivity, SharedHeadroom
from planner.results.yardstick import has_target
from planner.scenario.types import HOURS_PER_YEAR

_MOST_SHOWN = 20


def headroom_data(result: Sensitivity) -> dict[str, object]:
    return {"headroom": _headroom_table(result).records(), "shared_headroom": _shared_table(result).records()}


def headroom_sentences(result: Sensitivity) -> list[str]:
    """The demand's margin, and the tightest failure rate of all: a subsystem's, the zones' or the regions'."""
    sentences = []
    if factor := next((each.factor for each in result.shared_headroom if each.what == "demand"), None):
        grows = f"Demand may grow by {wording.increase(factor)} before the goal is lost."
        sentences.append("Any growth in demand loses the goal." if factor == 1 else grows)
    if not result.cut_short and (rates := _failure_rates(result)):
        name, factor, is_shared = rates[0]
        who = f"the {name}, which" if is_shared else f"{name}, whose units"
        sentences.append(
            f"The least headroom for failures is in {who} may fail up to {_factor_text(factor)} as often as assumed "
            "before a target is lost."
        )
    return sentences


def _failure_rates(result: Sensitivity) -> list[tuple[str, float, bool]]:
    """Those that have a limit, the tightest first: the name, the factor, and whether all subsystems share it."""
    own = [(each.subsystem, each.factor, False) for each in result.headroom if each.factor]
    shared = [
        (each.what, each.factor, True) for each in result.shared_headroom if each.factor and each.what != "demand"
    ]
    return sorted([*own, *shared], key=lambda each: each[1])


def _shared_table(result: Sensitivity) -> Table:
    def limit(each: SharedHeadroom) -> str:
        if each.what != "demand":
            return "may fail at any rate" if each.factor is None else f"may fail {_factor_text(each.factor)} as often"
        if each.factor is None:
            return "may grow a hundredfold"
        return "has no room to grow" if each.factor == 1 else f"may grow by {wording.increase(each.factor)}"

    columns = [Column("what", "Shared by all"), Column("factor", kind=NUMBER), Column("limit", "Headroom")]
    return Table("shared_headroom", columns, [(each.what, each.factor, limit(each)) for each in result.shared_headroom])


def _factor_text(factor: float) -> str:
    """Rounded down, with enough digits to tell a factor from 1."""
    digits = 3 if factor >= 1.1 else 4
    return f"{_rounded_down(factor, digits)} times"


def _rounded_down(limit: float, digits: int) -> str:
    return figures.number(Context(prec=digits, rounding=ROUND_FLOOR).plus(figures.decimal(limit)), digits)


def _headroom_table(result: Sensitivity) -> Table:
    mission = result.plan.scenario.mission is not None
    units = [(each, unit) for each in result.headroom for unit in each.units]
    timed = any(unit.mttf_hours for _, unit in units)
    plain = any(unit.mttf_hours is None for _, unit in units)
    factor = Kind(lambda value: "any" if value == math.inf else _factor_text(value))
    share_limit = Kind(lambda share: f"{_rounded_down(100 * share, 4)}%")
    columns = [
        Column("subsystem", "Subsystem"),
        Column("hardware", "Class" if any(each.subsystem != unit.hardware for each, unit in units) else ""),
        Column("failure_rate_factor", "Failure rate may be", factor),
        Column("unit_unavailability", ("Unit fails" if mission else "Unit down") if plain else "", SHARE),
        Column("unit_unavailability_limit", "At most" if plain else "", share_limit),
        Column("mttf_hours", "MTTF" if timed else "", HOURS),
        Column("mttf_limit_hours", "At least" if timed else "", HOURS),
        Column("afr_limit", kind=SHARE),
    ]
    rows = [
        (
            *(each.subsystem, unit.hardware, each.factor or math.inf, unit.unavailability, unit.unavailability_limit),
            *(unit.mttf_hours, unit.mttf_limit_hours, unit.mttf_limit_hours and HOURS_PER_YEAR / unit.mttf_limit_hours),
        )
        for each, unit in units
    ]
    return Table("headroom", columns, rows, shown=range(min(len(rows), 3 * _MOST_SHOWN)))


def headroom_section(result: Sensitivity) -> Section:
    if not has_target(result.plan.scenario) or result.plan.scenario.goal.assurance is not None:
        return Section("Headroom", [])
    blocks: list[Block] = [table for table in (_shared_table(result), _headroom_table(result)) if table.rows]
    note = "How far one input may worsen, with all else as assumed, before a target is lost."
    if any(each.what == "demand" for each in result.shared_headroom):
        note += " For demand, a broken policy counts too."
    if (sla := result.plan.scenario.sla) and sla.max_breach is not None:
        note += " The limit on breaches of the SLA is not part of this, and may be passed sooner."
    if result.cut_short:
        note += " Some of it may not have been worked out in time."
    blocks.append(note if blocks else "It was not worked out in time.")
    if len(rates := _failure_rates(result)) > 1:
        title = "Headroom" + (f": the {_MOST_SHOWN} tightest of {len(rates):,}" if rates[_MOST_SHOWN:] else "")
        shown = {f"all {name}" if is_shared else name: factor for name, factor, is_shared in rates[:_MOST_SHOWN]}
        blocks.append(Chart("headroom", title, lambda axes: _draw(axes, shown), charts.bars_height(len(shown))))
    return Section("Headroom", blocks)


def _draw(axes: "charts.Axes", shown: dict[str, float]) -> None:
    factors = list(shown.values())
    colours = [charts.RED if factor < 2 else charts.BLUE for factor in factors]
    charts.draw_bars(axes, list(shown), factors, list(map(_factor_text, factors)), colours)
    if factors[-1] > 20:
        axes.set(xscale="log", xlim=(1, factors[-1] ** 1.25))
    else:
        axes.set_xlim(1, 1 + max(1.25 * (factors[-1] - 1), 0.01))
    axes.set_xlabel("Times the assumed failure rate (red: less than twice)")
