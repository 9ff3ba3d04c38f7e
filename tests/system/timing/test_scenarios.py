"""The bundled scenarios about time, each against a closed form."""

import math

import pytest
from scipy import integrate, stats


@pytest.fixture
def planned(run, scenarios):
    return lambda name, *options: run("plan", scenarios / f"{name}.yaml", "--format", "json", *options).json


def test_the_store_over_a_mission_takes_eight_groups_of_17_plus_3(planned):
    as_a_mission = ("--set", "mission=1 year", "--target", "9 nines", "--set", "subsystems.groups.durability=none")
    plan = planned("durable-store", *as_a_mission)
    (groups,) = plan["subsystems"]
    assert (plan["status"], groups["units"], groups["shards"]) == ("optimal", {"drive-16tb": 20}, 8)
    failing, rebuild = 0.006 / 365, 4
    yearly = 20 * math.comb(19, 3) * failing * (failing * rebuild) ** 3 * (365 - rebuild * 11 / 6)
    assert plan["durability"][0]["group_loss"] == pytest.approx(yearly, rel=0.005)
    assert plan["unavailability"] == pytest.approx(8 * yearly, rel=0.005)


def test_the_generators_need_two_spares_as_any_may_not_start(planned):
    plan = planned("standby-generators")
    assert plan["subsystems"][0]["units"] == {"diesel-1000kw": 4}
    survival = sum(stats.binom.pmf(n, 4, 0.985) * stats.poisson.cdf(n - 2, 2 * 72 / 1100) for n in range(2, 5))
    assert plan["availability"] == pytest.approx(survival, rel=1e-12)


def test_the_database_is_a_pair_that_only_a_quicker_fail_over_improves(planned):
    plan, load = planned("database-failover"), 2 / 1440
    assert plan["subsystems"][0]["count"] == 2
    down, taking_over = (each / (1 + 2 * load + 2 * load**2) for each in (2 * load**2, 0.05 / 1440))
    assert plan["unavailability"] == pytest.approx(down - math.expm1(-taking_over))
    assert planned("database-failover", "--target", "5 nines")["status"] == "infeasible"
    quicker = planned("database-failover", "--target", "5 nines", "--set", "subsystems.database.failover_time=20s")
    assert quicker["subsystems"][0]["count"] == 2


def test_wear_out(planned):
    plan = planned("wear-out")
    fans, supplies, lasers = plan["subsystems"]
    assert (plan["status"], [part["count"] for part in plan["subsystems"]]) == ("optimal", [6, 4, 2])
    assert fans["unavailability"] == pytest.approx(stats.binom.cdf(1, 6, math.exp(-((5 / 9) ** 2.5))))
    assert supplies["unavailability"] == pytest.approx((1 - math.exp(-0.05 - 5 / 60 - (5 / 9) ** 5)) ** 4)
    laser = stats.lognorm(0.6, scale=7)
    both, _ = integrate.quad(lambda first: laser.pdf(first) * laser.cdf(5 - first), 0, 5)
    assert lasers["unavailability"] == pytest.approx(both + 0.001 * (laser.cdf(5) - both))
