"""The scenarios on sizing and shared failures. Each optimum was found by exhaustive search as well."""

import csv
import math

import pytest

DAY_IN_A_YEAR = 1 / 365


def down(need, units, unit):
    """The chance that fewer than `need` of the units work."""
    return sum(math.comb(units, up) * (1 - unit) ** up * unit ** (units - up) for up in range(need))


def series(*parts):
    return -math.expm1(sum(math.log1p(-part) for part in parts))


def power_path(modules):
    return series(8 / (8 + 30 * 8760), down(4, modules, 12 / (12 + 6 * 8760)), 6 / (6 + 50 * 8760))


OPTIMA = {
    "web-service": (32500, [2, 8, 3], series(0.001**2, down(6, 8, 0.005), down(2, 3, 0.001))),
    "raft": (12500, [5], down(3, 5, 0.01)),
    "byzantine": (25000, [10], down(7, 10, 0.01)),
    "hardware-classes": (14000, [7], down(5, 7, DAY_IN_A_YEAR)),
    "sharded-store": (
        444000,
        [7, 3, 3],
        series(down(5, 7, DAY_IN_A_YEAR), down(2, 3, DAY_IN_A_YEAR / 5), *[DAY_IN_A_YEAR**3] * 64),
    ),
    "workers": (126000, [105], down(100, 105, 1 / 361)),
    "geo-replication": (90000, [3], 0.98 * down(2, 3, 0.001) + 0.02 * 0.001),
    "budget": (19700, [3, 8, 11], series(0.001**3, down(3, 8, 0.02), down(6, 11, 0.02))),
    "three-zones": (20200, [16, 5], 8.488143677e-5),
    "daily-traffic": (29100, [10, 3, 3], 3.517456871e-5),
    "data-hall-n-plus-1": (455000, [1, 5, 1], power_path(5)),
    "data-hall-2n": (780000, [1, 4, 1, 1, 4, 1], power_path(4) ** 2),
}


@pytest.fixture
def result(run, scenarios):
    return lambda command, name, *options: run(command, scenarios / f"{name}.yaml", *options, "--format", "json")


@pytest.mark.parametrize("solver", ["pulp", "scipy"])
@pytest.mark.parametrize("name", OPTIMA)
def test_the_optimum(result, name, solver):
    cost, counts, unavailability = OPTIMA[name]
    done = result("plan", name, "--solver", solver)
    assert (done.status, done.json["status"], done.json["cost"]) == (0, "optimal", cost)
    assert all("`current`" in line for line in done.err.splitlines())  # Today's fleet is there only to be compared.
    assert [subsystem["count"] for subsystem in done.json["subsystems"]] == counts
    assert done.json["unavailability"] == pytest.approx(unavailability, rel=1e-8)


@pytest.mark.parametrize(("weight", "published"), [(191, 0.986811), (159, 0.954565)])
def test_fyffe_reaches_the_published_optimum(result, weight, published):
    plan = result("plan", "fyffe", "--set", f"goal.limits.weight={weight}").json
    assert (plan["status"], round(plan["availability"], 6)) == ("optimal", published)
    assert plan["uses"]["weight"] <= weight


def test_correlation_puts_five_nines_out_of_reach(result):
    done = result("plan", "geo-replication", "--target", "5 nines")
    assert (done.status, done.json["status"]) == (1, "infeasible")
    assert "replicas" in done.json["reason"]


def test_the_plan_that_ignores_zones_is_down_for_27_hours_a_year(result):
    assert round(result("evaluate", "three-zones").json["unavailability"] * 8760) == 27


def test_requests_give_partial_credit(result):
    def at_least(need, units):
        return 1 - down(need, units, 0.5 / 360.5)

    # The share served is the integral of P(capacity > x) over the 7 kqps, and each tier steps at its unit's size.
    steps = [(2, 1, 1), (2, 2, 1), (2, 3, 1), (1, 4, 2)]
    served = sum(kqps * at_least(apps, 5) * at_least(replicas, 3) for kqps, apps, replicas in steps) / 7
    assert result("evaluate", "app-and-database").json["unavailability"] == pytest.approx(1 - served, rel=1e-8)


def test_the_trace_follows_its_formula(scenarios):
    def traffic(hour):
        return 1200 + 3000 * math.exp(-(((hour - 13) / 3.5) ** 2)) + 4400 * math.exp(-(((hour - 20) / 1.5) ** 2))

    rows = csv.DictReader((scenarios / "daily-traffic.csv").read_text().splitlines())
    assert [int(row["requests_per_second"]) for row in rows] == [round(traffic(step / 12)) for step in range(288)]
