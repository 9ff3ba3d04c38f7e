"""A schedule year by year: the orders, the fleet, the designs, and the simpler ways to buy."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal

from planner.reports import figures, wording
from planner.reports.columns import COUNT, FLAG, HOURS, MONEY_CHANGE, NUMBER, SHARE, Cell, Column, money_column
from planner.reports.document import Block, Row, Section, Table
from planner.reports.sections import differences
from planner.reports.sections.cash_flow import money, money_kind
from planner.results.advice import STRESS_FACTORS, YearUnderStress
from planner.results.schedule import Baseline, PurchaseSchedule, Year, YearLine
from planner.scenario.changes import classes_of
from planner.scenario.types import Scenario

_WAYS = {"all_at_once": "buying everything now", "year_by_year": "planning each year by itself"}


def _year_columns() -> list[Column]:
    return [Column("year", kind=COUNT), Column("label", "Year")]


def _year_cells(scenario: Scenario, year: int) -> tuple[int, str]:
    return year, wording.year(scenario, year).capitalize()


def orders_table(schedule: PurchaseSchedule) -> Table:
    """All that is paid for: units, enclosures and fixed costs."""
    scenario, terms = schedule.scenario, schedule.scenario.schedule
    columns = [
        *_year_columns(),
        Column("order_by", "Order by"),
        Column("lead_time_hours", "" if terms and terms.start else "Order ahead by", HOURS),
        Column("vendor", "Vendor"),
        Column("hardware", "Item"),
        Column("buy", "To buy", COUNT),
        money_column("unit_price", "Unit price", scenario.currency),
        money_column("total", "Amount", scenario.currency, money_kind(schedule)),
        Column("source", "Source"),
        Column("kind"),
    ]
    rows: list[Row] = [
        (*_year_cells(scenario, year.year), *(line.get(column.key) for column in columns[2:]))
        for year in schedule.years
        for line in _order_lines(scenario, year)
    ]
    total = (None, "Total", *[None] * 6, sum(year.purchase_cost for year in schedule.years), None, None)
    return Table("order", columns, rows, total if schedule.years else None)


def _order_lines(scenario: Scenario, year: Year) -> Iterator[dict[str, Cell]]:
    classes = classes_of(scenario)
    for line in sorted((each for each in year.order if each.buy), key=lambda each: (each.order_by, each.vendor)):
        unit = classes[line.hardware]
        yield {
            **{key: getattr(line, key) for key in ("vendor", "hardware", "buy", "unit_price", "total")},
            "order_by": str(line.order_by) if line.order_by else None,
            "lead_time_hours": unit.lead_time or None,
            "source": unit.source,
            "kind": "unit",
        }
    for each in year.enclosures:
        if each.buy:
            price, total = each.purchase_cost / each.buy, each.purchase_cost
            yield {"hardware": each.name, "buy": each.buy, "unit_price": price, "total": total, "kind": "enclosure"}
    for fee in year.fixed_costs:
        vendor = fee.name if fee.kind == "vendor" else None
        yield {"vendor": vendor, "hardware": wording.fixed_cost(fee), "total": fee.cost, "kind": "fixed cost"}


def orders_section(schedule: PurchaseSchedule) -> Section:
    table = orders_table(schedule)
    if not table.rows:
        return Section("What to order", ["Nothing: what is owned lasts, and is enough."])
    notes = ["Each order is delivered and paid for at the start of its year."]
    early = [year.year for year in schedule.years if any(_buys_for_later(line) for line in year.order)]
    if early and schedule.status == "optimal":
        notes.append(
            f"In {wording.years(schedule.scenario, early)} more is bought than that year uses, since a budget, a pack "
            "or a price makes that the cheaper way."
        )
    return Section("What to order", [table, " ".join(notes)])


def _buys_for_later(line: YearLine) -> bool:
    return line.buy > 0 and line.idle > 0


def fleet_section(schedule: PurchaseSchedule) -> Section:
    counts = {"retired": "Retired", "buy": "Bought", "at_hand": "At hand", "deployed": "In service", "shelf": "Shelf"}
    columns = [
        *_year_columns(),
        Column("hardware", "Class"),
        *(Column(key, heading, COUNT) for key, heading in counts.items()),
        Column("idle", "Idle", COUNT),
    ]
    rows: list[Row] = [
        (
            *_year_cells(schedule.scenario, year.year),
            line.hardware,
            *(getattr(line, key) for key in counts),
            line.idle,
        )
        for year in schedule.years
        for line in year.order
    ]
    note = "Retired units are gone at the start of the year. Only those in service have running costs."
    if passed_over := _passed_over(schedule):
        note += (
            f" Owned units of {figures.listed(passed_over)} stand idle for a year or more, as a subsystem keeps to one "
            "class at a time unless the scenario lets it mix them."
        )
    return Section("The fleet, and what retires", [Table("fleet", columns, rows), note] if rows else [])


def _passed_over(schedule: PurchaseSchedule) -> list[str]:
    """Owned classes that are wholly idle in some year, and that a subsystem might have put beside others."""
    apart = [each for each in schedule.scenario.subsystems if len(each.hardware) > 1 and not each.mix]
    owned = {unit.name for each in apart for unit in each.hardware if unit.owned}
    idle = (line.hardware for year in schedule.years for line in year.order if line.at_hand and not line.deployed)
    return [name for name in dict.fromkeys(idle) if name in owned]


def designs_section(schedule: PurchaseSchedule) -> Section:
    scenario = schedule.scenario
    unit = f" ({scenario.demand.unit})" if scenario.demand and scenario.demand.unit else ""
    columns = [
        *_year_columns(),
        Column("peak_demand", f"Peak demand{unit}", NUMBER),
        *differences.outcome_columns(scenario)[1:],
        *(Column(f"enclosures:{kind.name}", f"In use: {kind.name}", COUNT) for kind in scenario.enclosures),
    ]
    rows: list[Row] = []
    for year in schedule.years:
        demand, housed = year.evaluation.scenario.demand, {each.name: each.count for each in year.enclosures}
        levels = differences.outcome_cells(scenario, year.evaluation)[1:]
        counts = (housed.get(kind.name, 0) for kind in scenario.enclosures)
        rows.append((*_year_cells(scenario, year.year), demand.peak if demand else None, *levels, *counts))
    return Section("Each year's design", [Table("years", columns, rows), _designs_table(schedule)])


def _designs_table(schedule: PurchaseSchedule) -> Table:
    """A row for each subsystem in each year in which it changes."""
    scenario, rows = schedule.scenario, list[Row]()
    for index in range(len(scenario.subsystems)):
        before = None
        for year in schedule.years:
            part, chosen = year.evaluation.subsystems[index], year.evaluation.design[index]
            units = differences.choices_text(
                wording.units(part.units, part.name), differences.choices(scenario, index, chosen), part.shards
            )
            if units != before:
                rows.append(
                    (part.name, *_year_cells(scenario, year.year), units, part.count * part.shards, part.spares)
                )
            before = units
    columns = [
        Column("subsystem", "Subsystem"),
        Column("year", kind=COUNT),
        Column("label", "From"),
        Column("units", "Has"),
        Column("deployed", kind=COUNT),
        Column("spares", "Spare at the peak", COUNT),
    ]
    return Table("designs", columns, rows)


def saving(schedule: PurchaseSchedule, baseline: Baseline) -> Decimal | None:
    """Negative where the simpler way is cheaper, as it can be by breaking a budget."""
    return None if baseline.cost is None or schedule.cost is None else baseline.cost - schedule.cost


def over_budget(schedule: PurchaseSchedule, baseline: Baseline) -> list[int]:
    budgets = schedule.scenario.schedule.budgets if schedule.scenario.schedule else ()
    return [at for at, (spent, most) in enumerate(zip(baseline.purchases, budgets, strict=False)) if spent > most]


def saving_sentences(schedule: PurchaseSchedule) -> Iterator[str]:
    for baseline in schedule.baselines:
        way, saved = _WAYS[baseline.kind], saving(schedule, baseline)
        if saved is None or baseline.cost is None:
            if baseline.status == "infeasible":
                yield f"{way.capitalize()} cannot meet the goal."
            continue
        broken = wording.years(schedule.scenario, over_budget(schedule, baseline))
        breach = f", which breaks the budget in {broken}" if broken else ""
        found = "" if baseline.status == "optimal" else "the best that was found for "
        if abs(saved) < Decimal("0.005"):
            yield f"It costs the same as {found}{way}{breach}."
        else:
            amount = f"{money(abs(saved), schedule)}" + (
                f" ({figures.percent(abs(saved) / baseline.cost)})" if baseline.cost else ""
            )
            yield (
                f"It saves {amount} against {found}{way}{breach}."
                if saved > 0
                else f"It costs {amount} more than {found}{way}{breach}."
            )


def baselines_section(schedule: PurchaseSchedule) -> Section:
    scenario, title = schedule.scenario, "Against simpler ways to buy"
    if not schedule.baselines or not schedule.years:
        return Section(title, [])
    columns = [
        Column("kind"),
        Column("way", "Way to buy"),
        Column("status"),
        money_column("cost", "Present value", scenario.currency, money_kind(schedule)),
        money_column("extra_cost", "Difference", scenario.currency, money_kind(schedule, MONEY_CHANGE)),
        money_column("first_purchase_cost", "First year's purchases", scenario.currency, money_kind(schedule)),
        Column("over_budget", "Over budget in"),
    ]
    rows: list[Row] = [
        ("schedule", "This schedule", schedule.status, schedule.cost, 0, schedule.years[0].purchase_cost, None)
    ]
    for each in schedule.baselines:
        costs = (each.cost, saving(schedule, each), next(iter(each.purchases), None))
        broken = wording.years(scenario, over_budget(schedule, each))
        rows.append((each.kind, _WAYS[each.kind].capitalize(), each.status, *costs, broken))
    notes = [*saving_sentences(schedule)]
    notes += [
        f"What {_WAYS[each.kind]} would cost was not settled."
        for each in schedule.baselines
        if each.status == "unknown"
    ]
    blocks: list[Block] = [Table("baselines", columns, rows), " ".join(notes)]
    return Section(title, blocks)


def stress_table(schedule: PurchaseSchedule, stressed: Sequence[YearUnderStress]) -> Table:
    names = [name for name in STRESS_FACTORS if any(name in year.stressed for year in stressed)]
    growth = replace(SHARE, show=lambda share: figures.percent(share) if share else "none")
    columns = [
        *_year_columns(),
        Column("demand_headroom", "Room for more demand", growth),
        *(Column(f"survives_{name}", f"Goal met if {wording.stress(name)}", FLAG) for name in names),
    ]
    rows: list[Row] = [
        (
            *_year_cells(schedule.scenario, at),
            year.demand_factor and figures.decimal(year.demand_factor) - 1,
            *(year.stressed[name].meets_goal if name in year.stressed else None for name in names),
        )
        for at, year in enumerate(stressed)
    ]
    return Table("stresses", columns, rows)


def stress_section(schedule: PurchaseSchedule, stressed: Sequence[YearUnderStress]) -> Section:
    note = "Each column changes one input, for that year's design as it stands. Idle units are not put to work."
    return Section("If things turn out worse", [stress_table(schedule, stressed), note] if stressed else [])
