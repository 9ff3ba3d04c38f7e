"""The reports of `fit incidents` and `backtest`."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import asdict, astuple, replace
from datetime import UTC, datetime
from fractions import Fraction

from planner.reports import charts, figures, wording
from planner.reports.columns import COUNT, HOURS, Column
from planner.reports.document import Block, Bullets, Chart, Code, Report, Section, Table
from planner.reports.sources import about
from planner.results.running import Backtest, IncidentsResult
from planner.scenario.incidents import History, Incidents

_MOST_SHOWN = 25


def incidents_report(result: IncidentsResult) -> Report:
    data, ranked = result.data, sorted(result.components.items(), key=lambda pair: -pair[1].downtime)
    columns = [Column("name", "Component"), Column("failures", "Failures", COUNT)]
    columns += [Column(f"{key.lower()}_hours", key, HOURS) for key in ("Downtime", "MTTR", "MTTF")]
    rows = [(name, len(own.outages), own.downtime, own.mttr, own.mttf) for name, own in ranked]
    table = Table("components", columns, rows, shown=range(min(len(rows), _MOST_SHOWN)))
    summary = f"No incident is listed in {figures.duration(data.period)}."
    if ranked:
        name, worst = ranked[0]
        whose = f"{name} had the most downtime of {len(ranked):,} components:" if ranked[1:] else "The table holds"
        summary = f"{whose} {_outages(worst)}."

    def compose() -> Iterator[Section]:
        yield Section("Outages", [table, *_how_to_use(data, [own for _, own in ranked])] if ranked else [])
        yield Section("Assumptions", [Bullets(_assumptions(data))])

    whole: dict[str, object] = {"period_hours": data.period, "of": "units" if data.unit_column else "service"}
    whole["components"] = table.records()
    return Report("Incidents", summary, whole, table, compose, warnings=data.warnings, inputs=[data.file])


def _outages(history: History) -> str:
    downtime, period = figures.duration(history.downtime), figures.duration(history.period)
    share = figures.availability(history.downtime / history.period)
    return f"{figures.counted(len(history.outages), 'outage')} and {downtime} of downtime in {period} ({share})"


def _how_to_use(data: Incidents, ranked: list[History]) -> list[Block]:
    if not data.unit_column:
        meaning = (
            "These are taken for outages of a whole service, as no column names a host or a pod. More units do not "
            "prevent them, so they go under a subsystem's `outages`. Only if each row is the failure of a single unit "
            "are they a unit's `mttf` and `mttr`. For the first row:"
        )
        return [meaning, Code(f"outages: {_figures(ranked[0].mttf, ranked[0].mttr)}", "yaml")]
    meaning = f"These are taken for failures of single units, as a column is headed {data.unit_column}. "
    meaning += "Give them to a class, and not to `outages`. "
    if not data.is_by_unit:
        return [meaning + "Multiply a component's MTTF by the number of its units."]
    failures, downtime = sum(len(own.outages) for own in ranked), sum((own.downtime for own in ranked), Fraction(0))
    pooled = _figures((len(ranked) * data.period - downtime) / failures, downtime / failures)
    return [f"{meaning}Those that never failed are not listed, so together they give at worst:", Code(pooled, "yaml")]


def _figures(mttf: Fraction, mttr: Fraction) -> str:
    return f"{{mttf: {float(mttf):.4g} h, mttr: {float(mttr):.4g} h}}"


def _assumptions(data: Incidents) -> list[str]:
    merged = "Each incident is a total outage, whatever its severity. Those that overlap or touch are one."
    period = "The period runs from the first start to the last end, which overstates downtime. Give it with --period."
    return [merged] if data.is_period_given else [merged, period]


def backtest_report(result: Backtest) -> Report:
    observed, predicted, period = result.observed, result.predicted, result.data.period
    mean, low, high = (figures.downtime(each, period) for each in astuple(predicted))
    verdict = {"worse": "worse than", "better": "better than", "consistent": "consistent with"}[result.verdict]
    usually = f"from {low} to {high}" if predicted.high else "none at all"
    summary = (
        f"What happened is {verdict} the prediction: {_outages(observed)}. The design predicts {mean} on average, "
        f"and {usually} in nine such periods out of ten."
    )
    months = _by_month(observed)
    columns = [Column("month", "Month"), Column("downtime_hours", "Downtime", HOURS)]
    shown = [at for at, own in enumerate(months.values()) if own][-_MOST_SHOWN:]
    table = Table("months", columns, list(months.items()), shown=shown)
    data = {
        "verdict": result.verdict,
        "period_hours": period,
        "observed": {"outages": len(observed.outages), "unavailability": observed.downtime / period},
        "predicted": asdict(predicted),
        "unexplained_hours": result.unexplained,
        "notes": result.notes,
        "approximations": result.approximations,
    }

    def compose() -> Iterator[Section]:
        yield Section("What is unexplained", _unexplained(result))
        usual = f"at most {figures.downtime(result.monthly.high, 730)}" if result.monthly.high else "no downtime"
        above = sum(own > result.monthly.high * 730 for own in months.values())
        facts = f"For 19 months out of 20 the design predicts {usual}. {above} of the {len(months)} had more."
        yield Section("Month by month", [facts, _chart(result, months), table] if months else [])
        yield Section("Assumptions", [Bullets([*_assumptions(result.data), *result.notes])])

    report = Report(wording.title("Backtest", result.scenario), summary, data, table, compose)
    report = about(replace(report, warnings=result.warnings, approximations=result.approximations), result.scenario)
    return replace(report, inputs=[*report.inputs, result.data.file])


def _unexplained(result: Backtest) -> list[Block]:
    if not (hours := result.unexplained):
        return []
    observed, share = result.observed, result.unexplained / result.observed.downtime
    advice = (
        f"The design does not account for {figures.duration(hours)} of the downtime, which is {figures.percent(share)} "
        "of it. Redundancy does not help against a bad release or an expired certificate. To count such causes, add "
        "this to a subsystem that is required, and plan again:"
    )
    mttf = (observed.period - hours) / (len(observed.outages) * share)
    return [advice, Code(f"outages: {_figures(mttf, observed.mttr)}", "yaml")]


def _by_month(history: History) -> dict[str, float]:
    """Hours of downtime. A period that is longer than the incidents cover is taken to start with the first's month."""

    def month(seconds: float) -> int:
        day = datetime.fromtimestamp(seconds, UTC)
        return day.year * 12 + day.month - 1

    def start(month: int) -> float:
        return datetime(month // 12, month % 12 + 1, 1, tzinfo=UTC).timestamp()

    hours: dict[int, float] = defaultdict(float)
    for begins, ends in history.outages:
        for at in range(month(begins), month(ends) + 1):
            hours[at] += (min(ends, start(at + 1)) - max(begins, start(at))) / 3600
    first = min(hours, default=0)
    last = max([*hours, first + min(round(history.period / 730), 1200) - 1]) if hours else -1
    return {f"{at // 12}-{at % 12 + 1:02}": hours[at] for at in range(first, last + 1)}


def _chart(result: Backtest, months: dict[str, float]) -> Chart:
    unit, scale = ("Hours", 1) if max(months.values()) > 5 else ("Minutes", 60)
    mean, low, high = (each * 730 * scale for each in astuple(result.monthly))
    heights = {at: own * scale for at, own in enumerate(months.values()) if own}
    usually = "Predicted for 9 months out of 10" + ": none" * (not high)

    def draw(axes: "charts.Axes") -> None:
        axes.axhspan(low, high, color=charts.SKY, alpha=0.3, linewidth=0, label=usually)
        axes.axhline(mean, color="black", linestyle="--", linewidth=1, label="Predicted mean", zorder=3)
        for is_above, colour in ((False, charts.BLUE), (True, charts.RED)):
            if bars := {at: own for at, own in heights.items() if (own > high) == is_above}:
                axes.bar(
                    list(bars),
                    list(bars.values()),
                    color=colour,
                    label="Observed" + ", above that" * is_above,
                    zorder=2,
                )
        step = -(-len(months) // 8)
        axes.set_xticks(range(0, len(months), step), list(months)[::step])
        axes.set(xlim=(-0.6, len(months) - 0.4), ylabel=f"{unit} of downtime")
        axes.set_ylim(bottom=0)
        axes.grid(visible=False, axis="x")
        charts.legend(axes, 2)

    return Chart("backtest", "Downtime in each month, beside the prediction", draw)
