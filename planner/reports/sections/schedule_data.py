"""The JSON of a schedule's periods."""

from dataclasses import asdict

from planner.reports.sections.design import availability_data, design_data, subsystems_data
from planner.reports.sections.order import quote_cells
from planner.results.schedule import PurchaseSchedule, Span
from planner.scenario.changes import classes_of


def years_data(schedule: PurchaseSchedule) -> dict[str, object]:
    """Without a schedule the fields are all there, and empty. Its availability is that of the weakest period."""
    found = schedule.periods
    return {
        "cost": schedule.cost,
        "purchase_cost": sum(each.purchase_cost for each in found) if found else None,
        "running_cost": sum(each.running_cost for each in found) if found else None,
        "residual_value": schedule.residual_value if found else None,
        **availability_data(max((each.unavailability for each in found), default=None)),
        "meets_goal": bool(found) and all(each.evaluation.meets_goal for each in found),
        "approximations": list(dict.fromkeys(text for each in found for text in each.evaluation.approximations)),
        "years": [_span_data(year) for year in schedule.years],
        "periods": [{"period": at, **_span_data(period)} for at, period in enumerate(found)],
    }


def _span_data(year: Span) -> dict[str, object]:
    design, classes = design_data(year.evaluation), classes_of(year.evaluation.scenario)
    # A subsystem's cost is that of buying it afresh, which is not what any year pays.
    subsystems = [
        {key: value for key, value in each.items() if key != "cost"} for each in subsystems_data(year.evaluation)
    ]
    return {
        "year": year.year,
        "starts": year.starts and str(year.starts),
        "purchase_cost": year.purchase_cost,
        "running_cost": year.running_cost,
        "present_cost": year.present_cost,
        **availability_data(year.unavailability),
        "subsystems": subsystems,
        "hosts": [{key: value for key, value in asdict(it).items() if key != "cost"} for it in year.evaluation.hosts],
        "journeys": design["journeys"],
        "uses": design["uses"],
        "order": [
            asdict(line) | {"order_by": line.order_by and str(line.order_by)} | quote_cells(classes[line.hardware])
            for line in year.order
        ],
        "enclosures": [asdict(line) for line in year.enclosures],
        "fixed_costs": [asdict(each) for each in year.fixed_costs],
    }
