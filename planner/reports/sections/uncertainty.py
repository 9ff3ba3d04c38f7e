"""How sure a design is, where figures are guesses."""

from planner.reports import charts, figures
from planner.reports.columns import DOWNTIME, PART, UNAVAILABILITY, Column, Kind
from planner.reports.document import Block, Chart, Facts, Row, Section, Table
from planner.results.plan import Evaluation
from planner.results.uncertainty import Influence, Spread, Uncertainty, chance_text
from planner.scenario.terms import Range, Record
from planner.scenario.types import HOURS_PER_YEAR, Scenario

_USUAL_ERROR = 1e-3
CHANCE = Kind(lambda chance: chance_text(chance, _USUAL_ERROR))
"""For a column of several designs' chances of meeting their targets."""

_TITLE = "How sure it is"
_MOST_SHOWN = 8
_LEAST_SHARE = 0.01
"""A smaller share of the variance is lost in the noise of the draws."""


def uncertainty_data(evaluation: Evaluation | None) -> dict[str, object]:
    """The JSON fields. They are null where nothing was sampled."""
    found = evaluation.uncertainty if evaluation else None
    return {
        "assurance": evaluation and evaluation.assurance,
        "unavailability_range": evaluation and evaluation.unavailability_range,
        "uncertainty": found
        and {
            "assurance_error": None if found.chance is None else found.error,
            "draws": found.draws,
            "seed": found.seed,
            "most_worth_measuring": leader.unknown.name if (leader := _leader(found)) else None,
            "shares_of": found.shares_of,
            "notes": found.notes,
            "targets": _spreads_table(found, is_a_share_of_time=False).records(),
            "unknowns": _influences_table(found).records(),
        },
    }


def uncertainty_section(evaluation: Evaluation) -> Section:
    found, scenario = evaluation.uncertainty, evaluation.scenario
    if found is None:
        return Section(_TITLE, [])
    if not found.draws:
        return Section(_TITLE, ["None of the guesses bears on this design."])
    blocks: list[Block] = [Facts(_facts(scenario, found))]
    if len(found.spreads) > 1:
        has_stores = any(each.kind == "durability" for each in found.spreads)
        blocks.append(_spreads_table(found, is_a_share_of_time=scenario.mission is None and not has_stores))
    blocks += _chart(scenario, found)
    doubt = "whether the targets are met" if found.shares_of == "verdict" else "the logarithm of the risk"
    notes = [
        f"An unknown's share is the part of the variance in {doubt} that measuring it would remove.",
        "Its good and bad values are its 5th and 95th percentiles"
        + ("." if found.chance is None else ", and the chances are for its best and worst eighth."),
        f"All this is from {found.draws:,} quasi-random draws with the seed {found.seed}.",
        *found.notes,
    ]
    if scenario.goal.confidence is not None:
        notes.append("The report's other figures take each observed rate at its upper bound, and not at its median.")
    return Section(_TITLE, [*blocks, _influences_table(found), " ".join(notes)])


def assurance_sentence(evaluation: Evaluation | None) -> str:
    """For a summary, after the plain figures. Empty where there is nothing to say."""
    found = evaluation.uncertainty if evaluation else None
    if evaluation is None or found is None or not found.draws:
        return ""
    given = "Given the guesses" if evaluation.scenario.has_ranges else "Allowing for chance in the failure records"
    if found.chance is None:
        return f"{given}, its {' may be '.join(_range(evaluation.scenario, found.spreads[0]))}."
    targets = "all its targets" if sum(each.chance is not None for each in found.spreads) > 1 else "its target"
    return f"{given}, the chance that it meets {targets} is {chance_text(found.chance, found.error)}."


def main_facts(evaluation: Evaluation) -> list[tuple[str, str]]:
    """The range of the figure, and what to measure."""
    found = evaluation.uncertainty
    return _facts(evaluation.scenario, found)[-2:] if found and found.draws else []


def _facts(scenario: Scenario, found: Uncertainty) -> list[tuple[str, str]]:
    facts = []
    if found.chance is not None:
        error = f"{figures.number(100 * found.error, 2)} percentage points at 95% confidence"
        facts += [("Chance of meeting every target", chance_text(found.chance, found.error)), ("Sampling error", error)]
    label, span = _range(scenario, found.spreads[0])
    facts.append((label.capitalize(), f"{span}, in nine draws of ten"))
    leader = _leader(found)
    facts.append(("Most worth measuring", leader.unknown.name if leader else "no one unknown makes a difference"))
    return facts


def _range(scenario: Scenario, spread: Spread) -> tuple[str, str]:
    """The name of the figure, and its range."""
    if scenario.mission is not None:
        return "chance of an outage", f"{figures.number(spread.low, 3)} to {figures.number(spread.high, 3)}"
    kind = "downtime" if scenario.measure == "uptime" else "equivalent downtime"
    return kind, f"{' to '.join(dict.fromkeys(map(figures.downtime, (spread.low, spread.high))))} a year"


def _leader(found: Uncertainty) -> Influence | None:
    return next((each for each in found.influences if each.share >= _LEAST_SHARE), None)


def _spreads_table(found: Uncertainty, *, is_a_share_of_time: bool) -> Table:
    """A chance of losing data is no downtime, so beside one all are shown as plain numbers."""
    kind = Kind(DOWNTIME.show) if is_a_share_of_time else UNAVAILABILITY
    columns = [
        Column("name", "Downtime a year" if is_a_share_of_time else "Figure"),
        Column("kind"),
        Column("allowance", "Allowed", kind),
        Column("low", "5th percentile", kind),
        Column("median", "Median", kind),
        Column("high", "95th percentile", kind),
        Column("assurance", "Chance within it", Kind(lambda chance: chance_text(chance, found.error))),
    ]
    rows: list[Row] = [
        (_name(each), each.kind, each.allowance, each.low, each.median, each.high, each.chance)
        for each in found.spreads
    ]
    return Table("ranges", columns, rows)


def _name(spread: Spread) -> str:
    return {"system": "the whole system", "journey": spread.name}.get(spread.kind, f"data loss in {spread.name}")


def _influences_table(found: Uncertainty) -> Table:
    chance = Kind(lambda share: chance_text(share, max(found.error, 24 / (found.draws or 1))))
    columns = [
        Column("name", "Unknown"),
        Column("good", "Good"),
        Column("bad", "Bad"),
        Column("share", "Share", Kind(lambda share: "<1%" if share < _LEAST_SHARE else PART.show(round(share, 2)))),
        Column("assurance_if_good", "Chance if good", chance),
        Column("assurance_if_bad", "Chance if bad", chance),
    ]
    rows: list[Row] = [
        (
            *(each.unknown.name, _as_written(each.unknown, each.good), _as_written(each.unknown, each.bad)),
            *(each.share, each.chance_if_good, each.chance_if_bad),
        )
        for each in found.influences
    ]
    return Table("unknowns", columns, rows, shown=range(min(len(rows), _MOST_SHOWN)))


def _as_written(unknown: Range | Record, value: float) -> str:
    """An unknown's name ends in the key that it was written under."""
    key = unknown.name.rpartition(" ")[2]
    if isinstance(unknown, Record) or key == "afr":
        return f"{figures.number(100 * HOURS_PER_YEAR / value, 3)}% a year"
    if unknown.figure == "unavailability":
        return figures.percent(value) if key == "unavailability" else figures.availability(float(f"{value:.9g}"))
    return figures.number(value) if unknown.figure == "demand_factor" else figures.duration(value)


def _chart(scenario: Scenario, found: Uncertainty) -> list[Chart]:
    """Each target's curve crosses the line at its own chance of being met."""
    judged = [each for each in found.spreads if each.allowance and each.percentiles[0]]
    shown = sorted(judged, key=lambda each: each.chance or 0)[: len(charts.PALETTE)]
    whole = found.spreads[0]
    in_minutes = scenario.mission is None and shown in ([], [whole])
    if not (shown := shown or [whole] * bool(whole.percentiles[0])):
        return []

    def draw(axes: "charts.Axes") -> None:
        for each, name in zip(shown, charts.labels([_name(each) for each in shown]), strict=True):
            scale = HOURS_PER_YEAR * 60 if in_minutes else 1 / (each.allowance or 1)
            axes.plot([scale * value for value in each.percentiles], range(1, 100), label=name)
        if allowance := shown[0].allowance:
            line = allowance * HOURS_PER_YEAR * 60 if in_minutes else 1
            axes.axvline(line, color=charts.GREY, linestyle="--", linewidth=1, label="Allowed")
        figure = "Minutes of downtime a year" if in_minutes else "Chance of an outage"
        axes.set(xscale="log", ylim=(0, 100), ylabel="Chance of no more (%)")
        axes.set_xlabel("Multiple of the allowance" if allowance and not in_minutes else figure)
        charts.legend(axes)

    return [Chart("over_the_guesses", "The risk, over the guesses", draw)]
