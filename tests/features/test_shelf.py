"""A shelf that runs out: figures against integrals, and plans against trying every count and every shelf."""

import math
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from scipy import integrate, stats

import planner

PUMP = {"cost": 500, "mttf": "2000 h", "repair": {"fixed": "4 h"}, "lead_time": "300 h"}


def unavailability(spares, groups):
    """Of (need, count, shards) in series, on one shelf of pumps."""
    rate = sum(count * shards for _, count, shards in groups) / 2000

    def short(wait):
        works = 2000 / 2004 * math.exp(-wait / 2000)
        return 1 - math.prod(stats.binom.sf(need - 1, count, works) ** shards for need, count, shards in groups)

    if not spares:
        return short(300)
    elapsed = stats.gamma(spares, scale=1 / rate)
    return (
        elapsed.sf(300) * short(0)
        + integrate.fixed_quad(lambda t: elapsed.pdf(t) * [*map(short, 300 - t)], 0, 300, n=12)[0]
    )


def scenario(shelf, subsystems, **top):
    parts = [{"name": f"s{at}", "hardware": "pump", **each} for at, each in enumerate(subsystems)]
    return planner.build({"hardware": {"pump": PUMP | {"shelf": shelf}}, "subsystems": parts, **top})


@pytest.mark.parametrize("spares", [0, 1, 3])
@pytest.mark.parametrize("groups", [[(1, 1, 8)], [(4, 5, 1), (1, 2, 3)]])
def test_the_figure(spares, groups):
    parts = [{"need": need, "count": count, "shards": shards} for need, count, shards in groups]
    found = planner.evaluate(scenario({"count": spares}, parts))
    assert found.unavailability == pytest.approx(unavailability(spares, groups), rel=1e-6)
    assert found.order[0].shelf == spares


@pytest.mark.parametrize("needs", [[3], [2, 1]], ids=["private", "shared"])
def test_spares_are_weighed_against_redundancy(needs):
    found = planner.plan(scenario("auto", [{"need": need} for need in needs], goal={"target": "99.98%"}))
    designs = product(range(6), *(range(need, need + 3) for need in needs))
    units = next(
        sum(each)
        for each in sorted(designs, key=sum)
        if unavailability(each[0], [(need, count, 1) for need, count in zip(needs, each[1:], strict=True)]) <= 2e-4
    )
    assert (found.status, found.evaluation.cost) == ("optimal", 500 * units)


def test_a_fill_rate_is_the_least_that_is_bought():
    loose, tight = (
        planner.plan(scenario("95%", [{"count": 1}], goal={"target": t})).evaluation for t in ("90%", "99.79%")
    )
    assert (loose.order[0].shelf, tight.order[0].shelf) == (2, 3)


def test_evaluate_leaves_no_shelf_to_a_plan():
    with pytest.raises(planner.InputError, match="count: 3"):
        planner.evaluate(scenario("auto", [{"count": 2}]))


def test_the_wait_is_a_cause_of_downtime_and_of_lost_data():
    store = {"need": 2, "count": 4, "durability": "50%"}
    empty, full = (planner.evaluate(scenario({"count": spares}, [store])) for spares in (0, 30))
    as_slow = planner.evaluate(
        planner.build({"subsystems": [store | {"name": "s", "cost": 1, "mttf": "2000 h", "mttr": "304 h"}]})
    )
    assert (
        empty.subsystems[0].loss_per_year
        >= as_slow.subsystems[0].loss_per_year
        > 100 * full.subsystems[0].loss_per_year
    )
    assert "empty shelf" in planner.render(empty).lower()


def test_a_guess_at_the_rate_of_failure_moves_the_wait_too():
    pump = PUMP | {"mttf": {"low": "1000 h", "high": "4000 h"}, "shelf": {"count": 2}}
    found = planner.evaluate(planner.build({"subsystems": [pump | {"name": "s", "count": 1, "shards": 8}]}))
    worst = planner.evaluate(
        planner.build({"subsystems": [pump | {"name": "s", "count": 1, "shards": 8, "mttf": "1000 h"}]})
    )
    assert found.unavailability_range[1] == pytest.approx(worst.unavailability, rel=0.02)


def test_a_shared_shelf_over_years():
    data = scenario("auto", [{"need": 2, "max": 4}, {"max": 3}], goal={"target": "99.98%"}, schedule={"years": 2})
    once = planner.plan(scenario("auto", [{"need": 2, "max": 4}, {"max": 3}], goal={"target": "99.98%"}))
    found = planner.schedule(data)
    assert (found.status, found.cost) == ("optimal", once.evaluation.cost)


def varying(spares, keys, mttf, mttr, sigma=None):
    median = f"{mttr * math.exp(-((sigma or 0) ** 2) / 2):.6f} h"
    repair = {"repair": {"lognormal": {"median": median, "sigma": sigma}}} if sigma else {"mttr": f"{mttr} h"}
    unit = {"cost": 1, "mttf": f"{mttf} h", "lead_time": "100 h", "shelf": {"count": spares}, **repair}
    return planner.build({"subsystems": [{"name": "s", **unit, **keys}]})


@pytest.mark.parametrize(
    "case",
    [
        (1, {"count": 2}, 1e5, 25),
        (1, {"count": 3}, 1e5, 25, 1),
        (2, {"count": 4, "need": 2}, 1e4, 50),
        (1, {"count": 2, "shards": 3}, 2e4, 100, 0.5),
        (3, {"count": 5, "need": 2}, 2e3, 40),
    ],
    ids=str,
)
def test_the_figure_is_safe_where_long_repairs_vary(case):
    """In each of these, repairs of a fixed length would give too little."""
    given = varying(*case)
    found = planner.simulate(given, samples=30_000, workers=1)
    fixed = {"name": "s", "cost": 1, "mttf": f"{case[2]} h", "repair": {"fixed": f"{case[3]} h"}, **case[1]}
    fixed |= {"lead_time": "100 h", "shelf": {"count": case[0]}}
    assert planner.evaluate(planner.build({"subsystems": [fixed]})).unavailability < found.unavailability.low
    assert found.unavailability.low < found.exact < 2 * found.unavailability.high


@pytest.mark.parametrize("sigma", [None, 0.001, 1.5])
@pytest.mark.parametrize("mttr", [6, 500])
def test_that_figure_falls_with_each_spare_and_rises_with_each_unit_on_the_shelf(mttr, sigma):
    """The search leans on both."""

    def figure(spares, shards):
        given = varying(spares, {"count": 2, "shards": shards}, 3000, mttr, sigma)
        return planner.evaluate(replace(given, subsystems=(replace(given.subsystems[0], fan_out=1),))).unavailability

    table = np.array([[figure(spares, shards) for shards in (1, 4, 40)] for spares in (0, 1, 2, 3, 6, 30)])
    assert (table[1:] <= table[:-1] * (1 + 1e-9)).all() and (table[:, :-1] <= table[:, 1:] * (1 + 1e-9)).all()
