"""The report on a Markov chain, a Petri net or a fault tree."""

from collections.abc import Iterator
from dataclasses import replace

from planner.reports import charts, figures
from planner.reports.columns import COUNT, NUMBER, SHARE, Column
from planner.reports.document import Block, Bullets, Chart, Facts, Report, Section, Table
from planner.reports.sections.model_diagrams import diagram_section
from planner.results.analysis import ChainAnalysis, Interval, NetFigures, TreeAnalysis
from planner.scenario.types import HOURS_PER_YEAR

_ROWS_SHOWN = 15
_STATES_SHOWN = 50


def analysis_report(result: ChainAnalysis | TreeAnalysis) -> Report:
    report = _tree_report(result) if isinstance(result, TreeAnalysis) else _chain_report(result)
    return replace(report, warnings=result.model.warnings, inputs=[result.model.file])


def _headline(unavailability: float, at: float | None) -> str:
    figure = figures.availability_and_nines(unavailability)
    if at is None:
        return f"Availability is {figure} in the steady state: {figures.downtime(unavailability)} of downtime a year."
    return f"Availability is {figure} after {figures.duration(at)}."


def _common_data(result: ChainAnalysis | TreeAnalysis, kind: str, at: float | None) -> dict[str, object]:
    return {
        "name": result.model.name,
        "kind": kind,
        "at_hours": at,
        "availability": figures.plain_availability(result.unavailability),
        "unavailability": result.unavailability,
        "nines": figures.plain_nines(result.unavailability),
    }


def _closing_sections(result: ChainAnalysis | TreeAnalysis) -> Iterator[Section]:
    yield diagram_section(result.model)
    yield Section("Assumptions", [Bullets(result.notes)])


def _first(count: int, most: int = _ROWS_SHOWN) -> range:
    return range(min(count, most))


def _chain_report(result: ChainAnalysis) -> Report:
    interval, absorption, net = result.interval, result.absorption, result.net
    at = interval.at if interval else None
    noun = "marking" if net else "state"
    table = Table(
        f"{noun}s",
        [Column(noun, noun.title()), Column("reward", "Reward", NUMBER), Column("probability", "Probability", NUMBER)],
        [(state.name, state.reward, state.probability) for state in result.states],
        shown=_first(len(result.states), _ROWS_SHOWN if net else _STATES_SHOWN),
    )
    data = _common_data(result, "petri" if net else "markov", at) | {
        "since_hours": interval.since if interval else None,
        "mean_unavailability": interval.mean_unavailability if interval else None,
        "outages_per_year": result.outages_per_hour * HOURS_PER_YEAR,
        "mean_outage_hours": result.mean_outage_hours,
        "mean_hours_to_outage": result.hours_to_outage,
        "mean_hours_to_total_failure": result.hours_to_total_failure,
        "absorption": {"mean_hours": absorption.mean_hours, "endings": absorption.endings} if absorption else None,
    }
    if net:
        data |= {"markings": net.markings, "mean_tokens": net.mean_tokens, "firings_per_hour": net.firings_per_hour}
    else:
        data["states"] = {state.name: state.probability for state in result.states}
    summary = _headline(result.unavailability, at)
    if absorption and at is None:
        stuck = f"[{next(iter(absorption.endings))}]"
        after = figures.duration(absorption.mean_hours)
        summary = f"The model ends in {stuck} for good, after {after} on average. {summary}"

    def compose() -> Iterator[Section]:
        yield Section("Figures", [Facts(list(_chain_facts(result))), *_curve(interval)])
        some = f"{len(table.rows):,} " if net and net.markings > len(table.rows) else ""
        yield Section(f"The {some}markings that lose the most" if net else "States", [table])
        if absorption:
            columns = [Column("states", "Ends in"), Column("probability", "Probability", NUMBER)]
            rows = list(absorption.endings.items())
            yield Section("Absorption", [Table("endings", columns, rows, shown=_first(len(rows)))])
        if net:
            yield Section("Places and transitions", _net_tables(net))
        yield from _closing_sections(result)

    title = f"{'Petri net' if net else 'Markov chain'}: {result.model.name}"
    return Report(title, summary, data | {"notes": result.notes}, table, compose)


def _chain_facts(result: ChainAnalysis) -> Iterator[tuple[str, str]]:
    yield "Unavailability", figures.number(result.unavailability, 6)
    if interval := result.interval:
        span = f"from {figures.duration(interval.since)} to {figures.duration(interval.at)}"
        yield f"Mean availability {span}", figures.availability(interval.mean_unavailability)
    else:
        yield "Outages a year", figures.number(result.outages_per_hour * HOURS_PER_YEAR, 3)
    distinct = result.hours_to_total_failure != result.hours_to_outage
    times = {
        "Mean length of an outage": result.mean_outage_hours,
        "Mean time to the first outage": result.hours_to_outage,
        "Mean time to total failure": result.hours_to_total_failure if distinct else None,
        "Mean time to absorption": result.absorption.mean_hours if result.absorption else None,
    }
    yield from ((name, figures.duration(hours)) for name, hours in times.items() if hours is not None)
    if result.net:
        yield "Markings", f"{result.net.markings:,}"


def _curve(interval: Interval | None) -> list[Block]:
    if interval is None or not interval.curve:
        return []

    def draw(axes: "charts.Axes") -> None:
        axes.plot(*zip(*interval.curve, strict=True))
        axes.set(xlabel="Hours from the start", ylabel="Unavailability", xlim=(0, interval.at))
        axes.set_ylim(bottom=0)

    return [Chart("over_time", "Unavailability over time", draw)]


def _net_tables(net: NetFigures) -> list[Block]:
    places = [Column("place", "Place"), Column("mean_tokens", "Mean tokens", NUMBER)]
    transitions = [Column("transition", "Timed transition"), Column("firings_per_hour", "Firings an hour", NUMBER)]
    tables = [
        Table("places", places, list(net.mean_tokens.items())),
        Table("transitions", transitions, list(net.firings_per_hour.items())),
    ]
    return [table for table in tables if table.rows]


def _tree_report(result: TreeAnalysis) -> Report:
    events = Table(
        "events",
        [
            Column("name", "Event"),
            Column("probability", "Probability", NUMBER),
            Column("birnbaum", "Birnbaum", NUMBER),
            Column("fussell_vesely", "Fussell-Vesely", SHARE),
        ],
        [(event.name, event.probability, event.birnbaum, event.fussell_vesely) for event in result.events],
        shown=_first(len(result.events)),
    )
    found = result.cut_sets
    data = _common_data(result, "fault_tree", result.at) | {
        "top": result.tree.top,
        "events": events.records(),
        "order": result.order,
        "cut_set_counts": found.counts if found else None,
        "cut_sets": [{"events": cut.events, "probability": cut.probability} for cut in found.likeliest]
        if found
        else None,
        "notes": result.notes,
    }
    chance = f"The top event, {result.tree.top}, has probability {figures.number(result.unavailability, 6)}."

    def compose() -> Iterator[Section]:
        yield Section("Minimal cut sets", _cut_set_blocks(result))
        meaning = (
            "Birnbaum: how much likelier the top event is with the event than without it. "
            "Fussell-Vesely: the share of the top event's probability that goes if the event is ruled out."
        )
        yield Section("Importance", [events, meaning, _importance_chart(result)] if result.events else [])
        yield from _closing_sections(result)

    summary = f"{chance} {_headline(result.unavailability, result.at)}"
    return Report(f"Fault tree: {result.model.name}", summary, data, events, compose)


def _cut_set_blocks(result: TreeAnalysis) -> list[Block]:
    if (found := result.cut_sets) is None:
        return []
    if not found.likeliest:
        return [f"There is none up to order {result.order}. Raise --order to look for larger ones."]
    if found.counts[0]:
        return ["The top event holds when no basic event occurs, so the only minimal cut set is the empty one."]
    orders = figures.listed(f"{count:,} of order {order}" for order, count in enumerate(found.counts) if count)
    columns = [
        Column("events", "Events"),
        Column("order", "Order", COUNT),
        Column("probability", "Probability", NUMBER),
    ]
    rows = [(", ".join(cut.events), len(cut.events), cut.probability) for cut in found.likeliest]
    listed = f"The likeliest {len(rows):,} are listed" if len(rows) < sum(found.counts) else "The likeliest come first"
    return [
        f"Up to order {result.order}: {orders}. {listed}.",
        Table("cut_sets", columns, rows, shown=_first(len(rows))),
    ]


def _importance_chart(result: TreeAnalysis) -> Chart:
    events = result.events[:_ROWS_SHOWN]
    shares = [event.fussell_vesely or 0.0 for event in events]

    def draw(axes: "charts.Axes") -> None:
        texts = [figures.percent(share) for share in shares]
        charts.draw_bars(axes, [event.name for event in events], [100 * share for share in shares], texts)
        axes.set_xlabel("Share of the top event's probability that goes with the event (%)")

    return Chart("importance", "Fussell-Vesely importance", draw, charts.bars_height(len(events)))
