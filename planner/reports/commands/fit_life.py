"""The report on a fitted lifetime."""

import math
from collections.abc import Iterator

from planner.reliability.fitting.life import LifeFit
from planner.reports import charts, figures
from planner.reports.columns import NUMBER, Column, Kind
from planner.reports.document import Bullets, Chart, Code, Report, Section, Table
from planner.results.fits import LifeResult

_TIMES = ("mttf", "scale", "median")
_SCORE = Kind("{:,.2f}".format)
_MOST_POINTS = 400
_TICKS = (1e-6, 1e-5, 1e-4, 1e-3, 0.003, 0.01, 0.03, 0.1, 0.3, 0.5, 0.7, 0.9, 0.99, 0.9999)


def life_report(result: LifeResult) -> Report:
    lives, unit = result.data.lives, result.data.unit
    name, best = next(iter(result.fits.items()))
    units = int(lives.counts.sum())
    parameters = _parameters(result)
    lines = _scenario_lines(name, best, unit or "h")
    notes = [
        "Units fail independently, and those still running were stopped for reasons apart from their health.",
        "The exponential's interval is the χ² one; the others are likelihood-ratio intervals, which are approximate.",
        *result.notes,
    ]
    if not unit:
        notes.append(
            "The times name no unit, so the lines for a scenario take them as hours. Give another with --unit."
        )
    data = {
        "model": name,
        **_as_weibull(result),
        "time_unit": unit or None,
        "units": units,
        "failures": lives.failures,
        "confidence": result.confidence,
        "models": [_model_data(name, fit) for name, fit in result.fits.items()],
        "scenario": lines,
        "notes": notes,
    }
    values = [f"{key} {_shown(key, estimate.value, unit)}" for key, estimate in best.parameters.items()]
    summary = (
        f"{'The best fit' if len(result.fits) > 1 else 'The fit'} to {figures.counted(lives.failures, 'failure')} "
        f"among {figures.counted(units, 'unit')} is the {_title(name)}, with {figures.listed(values)}."
    )

    def compose() -> Iterator[Section]:
        level = f"Intervals are two-sided, at {figures.percent(result.confidence)}."
        yield Section("Parameters", [parameters, f"{level} Times are in {unit}." if unit else level])
        yield Section("Goodness of fit", [_comparison(result), "A lower AIC is better.", _probability_plot(result)])
        yield Section("For a unit in a scenario", [Code(lines, "yaml")])
        yield Section("Assumptions", [Bullets(notes)])

    return Report(
        "Lifetime", summary, data, parameters, compose, warnings=result.data.warnings, inputs=[result.data.file]
    )


def _title(name: str) -> str:
    return "Weibull" if name == "weibull" else name


def _shown(key: str, value: float, unit: str) -> str:
    return f"{figures.number(value)} {unit if key in _TIMES else ''}".strip()


def _as_weibull(result: LifeResult) -> dict[str, float | None]:
    if weibull := result.fits.get("weibull"):
        return {key: estimate.value for key, estimate in weibull.parameters.items()}
    exponential = result.fits.get("exponential")
    return {"shape": 1.0, "scale": exponential.life.mean} if exponential else {"shape": None, "scale": None}


def _model_data(name: str, fit: LifeFit) -> dict[str, object]:
    parameters = {
        key: {"value": estimate.value, "interval": [estimate.low, estimate.high]}
        for key, estimate in fit.parameters.items()
    }
    scores = {"log_likelihood": fit.log_likelihood, "aic": fit.aic}
    return {"name": name, "parameters": parameters, "mean": fit.life.mean, "median": fit.life.median, **scores}


def _scenario_lines(name: str, fit: LifeFit, unit: str) -> str:
    keys = [f"{key}: {each.value:.6g} {unit if key in _TIMES else ''}".strip() for key, each in fit.parameters.items()]
    return keys[0] if name == "exponential" else f"life: {{{name}: {{{', '.join(keys)}}}}}"


def _parameters(result: LifeResult) -> Table:
    columns = [
        Column("model", "Model"),
        Column("parameter", "Parameter"),
        Column("value", "Estimate", NUMBER),
        Column("low", "From", NUMBER),
        Column("high", "To", NUMBER),
    ]
    rows = [
        (name, key, estimate.value, estimate.low, estimate.high)
        for name, fit in result.fits.items()
        for key, estimate in fit.parameters.items()
    ]
    return Table("parameters", columns, rows)


def _comparison(result: LifeResult) -> Table:
    columns = [
        Column("model", "Model"),
        Column("mean", "Mean life", NUMBER),
        Column("median", "Median life", NUMBER),
        Column("log_likelihood", "Log-likelihood", _SCORE),
        Column("aic", "AIC", _SCORE),
    ]
    rows = [(name, fit.life.mean, fit.life.median, fit.log_likelihood, fit.aic) for name, fit in result.fits.items()]
    return Table("models", columns, rows)


def _probability_plot(result: LifeResult) -> Chart:
    """On Weibull paper, where the height is the logarithm of the cumulative hazard."""

    def height(share: float) -> float:
        return math.log(-math.log1p(-share))

    def draw(axes: "charts.Axes") -> None:
        points = result.positions[:: len(result.positions) // _MOST_POINTS + 1]
        times, heights = [time for time, _ in points], [height(share) for _, share in points]
        first, last = times[0] / 1.5, float(result.data.lives.times.max()) * 1.5
        grid = [first * (last / first) ** (step / 100) for step in range(101)]
        for name, fit in result.fits.items():
            curve = [math.log(max(fit.life.cumulative_hazard(time), 1e-300)) for time in grid]
            axes.plot(grid, curve, label=_title(name), linewidth=1.2)
        axes.plot(times, heights, "o", color=charts.GREY, markersize=4, label="failures (Kaplan-Meier)")
        axes.set_yticks([height(share) for share in _TICKS], [f"{100 * share:g}%" for share in _TICKS])
        axes.set(xscale="log", xlim=(first, last), ylim=(heights[0] - 1, heights[-1] + 1), ylabel="Units failed")
        axes.set_xlabel(f"Age ({result.data.unit})" if result.data.unit else "Age")
        charts.legend(axes)

    return Chart("probability_plot", "Probability plot, on Weibull paper", draw, 4.5)
