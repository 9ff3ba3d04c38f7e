"""What the terminal shows unless it is asked for more: the plan, its main causes, and all that may be too hopeful."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from planner.features import meaning
from planner.reports import figures, wording
from planner.reports.columns import Column
from planner.reports.deferred import if_in_time, left_out_section
from planner.reports.document import Facts, Row, Section, Table
from planner.reports.sections import assumptions, explanation, journeys, planned_work, uncertainty
from planner.reports.sections.design import subsystem_section
from planner.reports.sections.order import order_in_a_line
from planner.results.details import Details
from planner.results.explanation import Explanation
from planner.results.plan import Evaluation, SubsystemResult
from planner.results.yardstick import share_of

Fact = tuple[str, str]

_MOST_SUBSYSTEMS = 20
_MOST_ROWS = 5
_MOST_CAUSES = 3
_LEAST_CAUSE = 0.01


def design_in_brief(details: Details, title: str, more: Sequence[Fact] = ()) -> Iterator[Section]:
    """`more` closes the list of facts."""
    design, explained = details.evaluation, if_in_time(details.explanation)
    yield Section(title, [_subsystems(design, explained), _key(design)])
    yield _journeys(design)
    facts = [
        ("Main causes", _causes(design, explained) if explained else ""),
        ("Single points", explanation.single_points(design, explained) if explained else ""),
        ("Maintenance", planned_work.verdict(explained.planned_work) if explained and explained.planned_work else ""),
        ("Today", _today(design, if_in_time(details.today))),
        ("To buy", order_in_a_line(design)),
        *_hosts(design),
        *_stores(design),
        *uncertainty.main_facts(design),
        ("Assumes", assumptions.hopeful_ones(design.scenario)),
        ("Simulated", " ".join(design.sla.notes) if design.sla else ""),
        *more,
    ]
    yield facts_section(facts)
    if explained is None:
        yield left_out_section()


def facts_section(facts: Sequence[Fact]) -> Section:
    return Section("", [Facts([(label, text) for label, text in facts if text])])


def _subsystems(design: Evaluation, explained: Explanation | None) -> Table:
    """With each one's zones, and without the figures that repeat its downtime. Of very many, the weakest."""
    table, parts = subsystem_section(design, explained).table, design.subsystems
    repeats = {"availability", "mean"}
    columns = [replace(each, heading="") if each.key in repeats else each for each in table.columns]
    at = [each.key for each in columns].index("redundancy") + 1
    columns.insert(at, Column("zones", "By zone"))

    def with_zones(row: Row, part: SubsystemResult | None = None) -> Row:
        return *row[:at], _by_zone(design, part) if part else None, *row[at:]

    rows = [*map(with_zones, table.rows, parts), *map(with_zones, table.rows[len(parts) :])]
    weakest = sorted(range(len(parts)), key=lambda at: -parts[at].unavailability)[:_MOST_SUBSYSTEMS]
    shown = [*sorted(weakest), *range(len(parts), len(rows))[:_MOST_ROWS]]
    return Table(table.name, columns, rows, with_zones(table.total or ()), shown)


def _by_zone(design: Evaluation, part: SubsystemResult) -> str:
    counts, zones = {zone: sum(units.values()) for zone, units in part.placed.items()}, design.scenario.zones
    if not counts or len(zones) < 2:
        return ""
    if len(zones) > _MOST_ROWS + 1:
        return wording.spread(list(counts.values()))
    return "/".join(str(counts.get(zone.name, 0)) for zone in zones)


def _key(design: Evaluation) -> str:
    sharded, zones = any(part.shards > 1 for part in design.subsystems), design.scenario.zones
    key = f"N+s: N units are needed and s are spare{', in each shard' * sharded}."
    if 1 < len(zones) <= _MOST_ROWS + 1:
        key += f" By zone: {'/'.join(zone.name for zone in zones)}{', for the first shard' * sharded}."
    if design.subsystems[_MOST_SUBSYSTEMS:]:
        key += " The subsystems shown are the weakest."
    return key + " A scaler's units are the most that run." * meaning.scales(*design.scenario.subsystems)


def _journeys(design: Evaluation) -> Section:
    if not design.journeys:
        return Section("", [])
    used = [share_of(each.allowance, each.unavailability) for each in design.journeys]
    tightest = sorted(range(len(used)), key=lambda at: -used[at])[:_MOST_ROWS]
    return Section("", [replace(next(journeys.journey_sections(design, None)).table, shown=sorted(tightest))])


def _causes(design: Evaluation, explained: Explanation) -> str:
    """With journeys, those of the one that is nearest to its target."""
    causes, total, whose = explained.causes, design.unavailability, ""
    if design.journeys and design.scenario.goal.allowance is None:
        worst = max(design.journeys, key=lambda each: share_of(each.allowance, each.unavailability))
        causes, total, whose = explained.journey_causes.get(worst.name, ()), worst.unavailability, f"For {worst.name}: "
    ranked = sorted((each for each in causes if each.unavailability and total), key=lambda each: -each.unavailability)
    main = [each for each in ranked if each.unavailability > _LEAST_CAUSE * total] or ranked
    texts = [
        f"{explanation.cause_name(each)}{f' in {each.subsystem}' if each.subsystem else ''} "
        f"({figures.rough_percent(each.unavailability / total)})"
        for each in main[:_MOST_CAUSES]
    ]
    return f"{whose}{figures.listed(texts) if whose else wording.capitalised(figures.listed(texts))}." if texts else ""


def _today(design: Evaluation, today: Evaluation | None) -> str:
    if today is None or today.design == design.design:
        return ""
    changes = [
        f"{new.name} from {wording.units(old.units, old.name)} to {wording.units(new.units, new.name)}"
        for old, new in zip(today.subsystems, design.subsystems, strict=True)
        if old.units != new.units
    ]
    change = f" This takes {figures.listed(changes)}." if changes else ""
    return f"Today's fleet gives {wording.service(today, plain=True)}.{change}"


def _hosts(design: Evaluation) -> Iterator[Fact]:
    pools = [
        f"{each.name} has {f'{each.floor:,} to ' if 0 < (each.floor or 0) < each.count else ''}{each.count:,} carrying "
        f"and {each.spares:,} spare{' in each zone' if each.zones[1:] else ''}"
        for each in design.hosts
    ]
    yield "Hosts", wording.sentence(figures.listed(pools))


def _stores(design: Evaluation) -> Iterator[Fact]:
    stores = [(part.store.loss_per_year, part.name) for part in design.subsystems if part.store and part.count]
    if stores:
        loss, name = max(stores)
        where = f"{name}, the weakest store" if stores[1:] else name
        chance = figures.number(loss, 3) if not 0 < loss < wording.LEAST_LOSS else f"under {wording.LEAST_LOSS:g}"
        yield "Data loss", f"A yearly chance of {chance} in {where}, which leaves out the destruction of a site."
