"""A schedule period by period: the orders, the fleet, the designs, and the simpler ways to buy."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from decimal import ROUND_FLOOR, Decimal

from planner.reports import figures, wording
from planner.reports.columns import COUNT, FLAG, HOURS, MONEY_CHANGE, NUMBER, SHARE, Cell, Column, money_column
from planner.reports.document import Facts, Row, Section, Table
from planner.reports.sections import differences
from planner.reports.sections.cash_flow import amount_column, money
from planner.reports.sections.design import committed_in_a_shard
from planner.reports.sections.order import QUOTE_COLUMNS, quote_cells
from planner.results.advice import STRESS_FACTORS, PeriodUnderStress
from planner.results.schedule import Baseline, PurchaseSchedule, Span
from planner.rules.years import period_noun
from planner.scenario.changes import classes_of
from planner.scenario.types import Scenario, Unit

_MOST_SUBSYSTEMS = 20


def _way(scenario: Scenario, baseline: Baseline) -> str:
    alone = f"planning each {period_noun(scenario)} by itself"
    return "buying everything now" if baseline.kind == "all_at_once" else alone


def _period_columns(scenario: Scenario, heading: str = "") -> list[Column]:
    heading = heading or period_noun(scenario).capitalize()
    return [Column("year", kind=COUNT), Column("period", kind=COUNT), Column("label", heading)]


def _period_cells(schedule: PurchaseSchedule, at: int) -> tuple[int, int, str]:
    return schedule.periods[at].year, at, wording.capitalised(wording.period(schedule.scenario, at))


def orders_table(schedule: PurchaseSchedule) -> Table:
    """All that is paid for: units, enclosures and fixed costs."""
    scenario, terms, classes = schedule.scenario, schedule.scenario.schedule, classes_of(schedule.scenario)
    columns = [
        *_period_columns(scenario),
        Column("order_by", "Order by"),
        Column("lead_time_hours", "" if terms and terms.start else "Order ahead by", HOURS),
        Column("vendor", "Vendor"),
        Column("hardware", "Item"),
        Column("description"),
        Column("buy", "To buy", COUNT),
        money_column("unit_price", "Unit price", scenario.currency),
        amount_column("total", "Amount", scenario),
        *(replace(each, heading="") for each in QUOTE_COLUMNS),
        Column("source"),
        Column("kind"),
    ]
    rows: list[Row] = [
        (*_period_cells(schedule, at), *(line.get(column.key) for column in columns[3:]))
        for at, period in enumerate(schedule.periods)
        for line in _order_lines(classes, period)
    ]
    total = {"label": "Total", "total": sum(each.purchase_cost for each in schedule.periods)}
    return Table("order", columns, rows, [total.get(column.key) for column in columns] if rows else None)


def _order_lines(classes: Mapping[str, Unit], period: Span) -> Iterator[dict[str, Cell]]:
    for line in sorted((each for each in period.order if each.buy), key=lambda each: (str(each.order_by), each.vendor)):
        unit = classes[line.hardware]
        yield {
            **{key: getattr(line, key) for key in ("vendor", "hardware", "buy", "unit_price", "total")},
            "order_by": str(line.order_by) if line.order_by else None,
            "lead_time_hours": unit.lead_time or None,
            **quote_cells(unit),
            "source": unit.source,
            "kind": "unit",
        }
    for each in period.enclosures:
        if each.buy:
            price, total = each.purchase_cost / each.buy, each.purchase_cost
            yield {"hardware": each.name, "buy": each.buy, "unit_price": price, "total": total, "kind": "enclosure"}
    for fee in period.fixed_costs:
        vendor = fee.name if fee.kind == "vendor" else None
        yield {"vendor": vendor, "hardware": wording.fixed_cost(fee), "total": fee.cost, "kind": "fixed cost"}


def orders_section(schedule: PurchaseSchedule) -> Section:
    scenario, table, notes = schedule.scenario, orders_table(schedule), list[str]()
    if table.rows:
        notes.append(f"Each order is delivered and paid for at the start of its {period_noun(scenario)}.")
    early = [at for at, each in enumerate(schedule.periods) if any(line.buy and line.idle for line in each.order)]
    if early and schedule.status == "optimal":
        when = wording.periods(scenario, early)
        notes.append(f"In {when}, some units are bought ahead of need, as prices, terms or budgets make that pay.")
    if rented := rentals(schedule):
        notes.append(f"Rented as needed, and never bought: {rented}.")
    note = " ".join(notes) or "Nothing: what is owned lasts, and is enough."
    quotes = _quotes(schedule)
    return Section("What to order", [table, note, *[Facts(quotes)] * bool(quotes)] if table.rows else [note])


def _quotes(schedule: PurchaseSchedule) -> list[tuple[str, str]]:
    """What each class is and where its price comes from, once for all its orders."""
    classes, told = classes_of(schedule.scenario), []
    for name in dict.fromkeys(line.hardware for each in schedule.periods for line in each.order if line.buy):
        quote = classes[name].quote
        origin = [f"Quote {quote.number}" if quote.number else classes[name].source]
        origin += [f"valid until {quote.valid_until}"] if quote.valid_until else []
        sentences = filter(None, (quote.description, ", ".join(filter(None, origin))))
        told.append((name, " ".join(map(wording.sentence, sentences))))
    return [(name, text) for name, text in told if text]


def rentals(schedule: PurchaseSchedule) -> str:
    """The most of each class that is rented, and when any is. Empty where nothing is."""
    counts: dict[str, dict[int, int]] = {}
    for at, period in enumerate(schedule.periods):
        for line in period.order:
            if line.rented and line.running_cost:
                counts.setdefault(line.hardware, {})[at] = line.rented
    when = wording.periods(schedule.scenario, sorted({at for own in counts.values() for at in own}))
    most = figures.listed(f"{max(own.values()):,} × {name}" for name, own in counts.items())
    return most and f"up to {most} in {when}"


def orders_in_brief(schedule: PurchaseSchedule, most: int) -> Section:
    """The first so many lines, and what is rented."""
    section, table = orders_section(schedule), orders_table(schedule)
    if not table.rows:
        return section
    rented = [f"Rent {each}." for each in filter(None, [rentals(schedule)])]
    return replace(section, blocks=[replace(table, shown=range(len(table.rows))[:most]), *rented])


def fleet_in_brief(schedule: PurchaseSchedule) -> Table:
    """What each subsystem has at the start and at the end."""
    scenario, ends = schedule.scenario, dict.fromkeys((0, len(schedule.periods) - 1))
    columns = [
        Column("subsystem", "Subsystem"),
        *(Column(str(at), f"In {wording.period(scenario, at)}") for at in ends),
    ]
    rows = [(each.name, *(_has(schedule, at, index) for at in ends)) for index, each in enumerate(scenario.subsystems)]
    return Table("designs", columns, rows, shown=range(len(rows))[:_MOST_SUBSYSTEMS])


def _has(schedule: PurchaseSchedule, at: int, index: int) -> str:
    design = schedule.periods[at].evaluation
    part, chosen = design.subsystems[index], differences.choices(schedule.scenario, index, design.design[index])
    return differences.choices_text(wording.units(part.units, part.name), chosen, part.shards)


def fleet_section(schedule: PurchaseSchedule) -> Section:
    scenario = schedule.scenario
    counts = {"retired": "Retired", "buy": "Bought", "at_hand": "At hand", "rented": "Rented", "deployed": "In service"}
    counts |= {"shelf": "Shelf", "idle": "Idle"}
    columns = [*_period_columns(scenario), Column("hardware", "Class")]
    columns += [Column(key, heading, COUNT) for key, heading in counts.items()]
    lines = [(at, line) for at, period in enumerate(schedule.periods) for line in period.order]
    rows: list[Row] = [
        (*_period_cells(schedule, at), line.hardware, *(getattr(line, key) for key in counts)) for at, line in lines
    ]
    notes = ["Only units in service have running costs."]
    if idle := passed_over(schedule):
        notes.append(
            f"Owned units of {figures.listed(idle)} stand idle for a while, as a subsystem keeps to one class "
            "at a time unless the scenario lets it mix them."
        )
    # Shorter periods mostly repeat the one before.
    held = [(at, line, (line.hardware, line.at_hand, line.rented, line.deployed)) for at, line in lines]
    before = {(at + 1, state) for at, _, state in held}
    changes = [row for row, (at, line, state) in enumerate(held) if line.buy or (at, state) not in before]
    table = Table("fleet", columns, rows, shown=changes if len(schedule.periods) > len(schedule.years) else None)
    return Section("The fleet", [table, " ".join(notes)] if rows else [])


def passed_over(schedule: PurchaseSchedule) -> list[str]:
    """Owned classes that are wholly idle in some period, and that a subsystem might have put beside others."""
    apart = [each for each in schedule.scenario.subsystems if len(each.hardware) > 1 and not each.mix]
    owned = {unit.name for each in apart for unit in each.hardware if unit.owned}
    idle = (line.hardware for each in schedule.periods for line in each.order if line.at_hand and not line.deployed)
    return [name for name in dict.fromkeys(idle) if name in owned]


def designs_section(schedule: PurchaseSchedule) -> Section:
    scenario = schedule.scenario
    unit = f" ({scenario.demand.unit})" if scenario.demand and scenario.demand.unit else ""
    columns = [
        *_period_columns(scenario),
        Column("peak_demand", f"Peak demand{unit}", NUMBER),
        *differences.outcome_columns(scenario)[1:],
        *(Column(f"enclosures:{kind.name}", f"In use: {kind.name}", COUNT) for kind in scenario.enclosures),
    ]
    rows: list[Row] = []
    for at, period in enumerate(schedule.periods):
        demand, housed = period.evaluation.scenario.demand, {each.name: each.count for each in period.enclosures}
        levels = differences.outcome_cells(scenario, period.evaluation)[1:]
        counts = (housed.get(kind.name, 0) for kind in scenario.enclosures)
        rows.append((*_period_cells(schedule, at), demand.peak if demand else None, *levels, *counts))
    return Section(f"Each {period_noun(scenario)}'s design", [Table("years", columns, rows), _designs_table(schedule)])


def _designs_table(schedule: PurchaseSchedule) -> Table:
    """A row for each subsystem in each period in which it changes."""
    scenario, rows = schedule.scenario, list[Row]()
    committed = [
        [sum(own.values()) * part.shards for part, own in committed_in_a_shard(each.evaluation)]
        for each in schedule.periods
    ]
    commits = any(map(any, committed))
    for index in range(len(scenario.subsystems)):
        before = None
        for at, period in enumerate(schedule.periods):
            part, units = period.evaluation.subsystems[index], _has(schedule, at, index)
            if (units, committed[at][index]) != before:
                counts = (part.count * part.shards, part.spares, *[committed[at][index]] * commits)
                rows.append((part.name, *_period_cells(schedule, at), units, *counts))
            before = units, committed[at][index]
    columns = [
        Column("subsystem", "Subsystem"),
        *_period_columns(scenario, "From"),
        Column("units", "Has"),
        Column("deployed", kind=COUNT),
        Column("spares", "Spare at the peak", COUNT),
        *[Column("committed", "Committed", COUNT)] * commits,
    ]
    return Table("designs", columns, rows)


def saving(schedule: PurchaseSchedule, baseline: Baseline) -> Decimal | None:
    """Negative where the simpler way is cheaper, as it can be by breaking a budget."""
    return None if baseline.cost is None or schedule.cost is None else baseline.cost - schedule.cost


def over_budget(schedule: PurchaseSchedule, baseline: Baseline) -> list[int]:
    budgets = schedule.scenario.schedule.budgets if schedule.scenario.schedule else ()
    return [at for at, (spent, most) in enumerate(zip(baseline.purchases, budgets, strict=False)) if spent > most]


def _buys_units(schedule: PurchaseSchedule) -> bool:
    return any(line.buy for each in schedule.periods for line in each.order)


def saving_sentences(schedule: PurchaseSchedule) -> Iterator[str]:
    for baseline in schedule.baselines if _buys_units(schedule) else ():
        way, saved = _way(schedule.scenario, baseline), saving(schedule, baseline)
        if saved is None or baseline.cost is None:
            continue
        broken = wording.years(schedule.scenario, over_budget(schedule, baseline))
        breach = f", which breaks the budget in {broken}" if broken else ""
        found = "" if baseline.status == "optimal" else "the best that was found for "
        if abs(saved) < Decimal("0.005"):
            yield f"It costs the same as {found}{way}{breach}."
        else:
            amount = f"{money(abs(saved), schedule)}" + (
                f" ({figures.rough_percent(abs(saved) / baseline.cost)})" if baseline.cost else ""
            )
            yield (
                f"It saves {amount} against {found}{way}{breach}."
                if saved > 0
                else f"It costs {amount} more than {found}{way}{breach}."
            )


def baselines_section(schedule: PurchaseSchedule) -> Section:
    scenario, title = schedule.scenario, "Against simpler ways to buy"
    if not schedule.baselines or not _buys_units(schedule):
        return Section(title, [])
    columns = [
        Column("kind"),
        Column("way", "Way to buy"),
        Column("status"),
        amount_column("cost", "Present value", scenario),
        amount_column("extra_cost", "Difference", scenario, MONEY_CHANGE),
        amount_column("first_purchase_cost", "First year's purchases", scenario),
        Column("over_budget", "Over budget in"),
    ]
    rows: list[Row] = [
        ("schedule", "This schedule", schedule.status, schedule.cost, 0, schedule.years[0].purchase_cost, None)
    ]
    for each in schedule.baselines:
        costs = (each.cost, saving(schedule, each), next(iter(each.purchases), None))
        broken = wording.years(scenario, over_budget(schedule, each))
        rows.append((each.kind, _way(scenario, each).capitalize(), each.status, *costs, broken))
    shown = [at for at, row in enumerate(rows) if row[3] is not None]
    verdicts = {"infeasible": "{} cannot meet the goal.", "unknown": "{} was not settled."}
    notes = [verdicts[b.status].format(_way(scenario, b).capitalize()) for b in schedule.baselines if b.cost is None]
    table = Table("baselines", columns, rows, shown=shown, tells_omissions=False)
    return Section(title, [*[table] * (len(shown) > 1), *[" ".join(notes)] * bool(notes)])


def stress_table(schedule: PurchaseSchedule, stressed: Sequence[PeriodUnderStress]) -> Table:
    scenario = schedule.scenario
    names = [name for name in STRESS_FACTORS if any(name in year.stressed for year in stressed)]
    growth = replace(SHARE, show=lambda share: figures.rough_percent(share, ROUND_FLOOR))
    columns = [
        *_period_columns(scenario),
        Column("demand_headroom", "Room for more demand", growth),
        *(Column(f"survives_{name}", f"Goal met if {wording.stress(name)}", FLAG) for name in names),
    ]
    rows: list[Row] = [
        (
            *_period_cells(schedule, at),
            year.demand_factor and figures.decimal(year.demand_factor) - 1,
            *(year.stressed[name].meets_goal if name in year.stressed else None for name in names),
        )
        for at, year in enumerate(stressed)
    ]
    return Table("stresses", columns, rows)


def stress_section(schedule: PurchaseSchedule, stressed: Sequence[PeriodUnderStress]) -> Section:
    note = "Each column changes one input, for the design as it stands. No further unit is put to work."
    return Section("If things turn out worse", [stress_table(schedule, stressed), note] if stressed else [])
